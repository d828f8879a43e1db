"""Prints the folder of the block's description, for GRC_BLOCKS_PATH."""

from pathlib import Path

print(Path(__file__).parent)
