latticegate_library(merge PUBLIC lg_converters)
