"""How large a job may be. Each limit stands well above real surveys, to catch mistakes early."""

MAX_CELLS = 4_000_000_000  # over all levels
MAX_CELLS_ALONG = 1_000_000
MAX_CLASSES = 1_000
MAX_SAMPLES = 10_000_000  # the neighbour search packs a sample's index into 24 bits
MAX_SAMPLES_TIMES_CLASSES = 250_000_000  # 2 GB of indicators
MAX_BANDS = 65_535  # of a GeoTIFF
MAX_NEIGHBOURS = 2_000
MAX_LENGTH = 1e8  # of a height or a depth, in any unit
