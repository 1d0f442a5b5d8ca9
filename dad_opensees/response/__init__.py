"""From floor loads to the response database."""
