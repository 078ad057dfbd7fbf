"""Classic socket filters, which keep an instrument from being flooded."""

LOAD_BYTE, LOAD_HALF, LOAD_BYTE_AT_X, SET_X, COPY_TO_X = 0x30, 0x28, 0x50, 0x01, 0x07
ADD, ADD_X, IF_EQUAL, RETURN = 0x04, 0x0C, 0x15, 0x06
#: Operation, instructions to skip if true and if false, operand.
Instruction = tuple[int, int, int, int]
ACCEPT, DROP = (RETURN, 0, 0, 0xFFFF), (RETURN, 0, 0, 0)


def demand(load: int, offset: int, value: int) -> list[Instruction]:
    return [(load, 0, 0, offset), (IF_EQUAL, 1, 0, value), DROP]
