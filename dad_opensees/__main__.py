from dad_opensees.cli import main

main()
