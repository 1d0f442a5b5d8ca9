"""Reading what people write and save. Shared by `loadgen` and `dad_opensees`, and internal to them."""
