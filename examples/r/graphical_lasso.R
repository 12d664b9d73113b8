# The graphical lasso of a table with genes in columns, through libnetsift.
#
#   Rscript graphical_lasso.R PREFIX TABLE.csv ALPHA > precision.csv
#
# PREFIX is where the library was installed. An R package would compile glue.c once, from its src.

load_netsift <- function(prefix, glue) {
  lib <- dirname(Sys.glob(file.path(normalizePath(prefix), c("lib*", "lib/*"), "libnetsift.*"))[1])
  Sys.setenv(
    PKG_CPPFLAGS = shQuote(paste0("-I", normalizePath(prefix), "/include")),
    PKG_LIBS = paste(shQuote(paste0(c("-L", "-Wl,-rpath,"), lib)), "-lnetsift", collapse = " ")
  )
  file.copy(glue, tempdir())
  before <- setwd(tempdir())
  on.exit(setwd(before))
  stopifnot(system2(file.path(R.home("bin"), "R"), "CMD SHLIB glue.c", stdout = FALSE) == 0)
  dyn.load(file.path(tempdir(), paste0("glue", .Platform$dynlib.ext)))
}

graphical_lasso <- function(x, alpha) {
  x <- as.matrix(x)
  storage.mode(x) <- "double"
  stopifnot(length(alpha) == 1)
  precision <- .Call("graphical_lasso", x, as.double(alpha))
  dimnames(precision) <- list(colnames(x), colnames(x))
  precision
}

arguments <- commandArgs(trailingOnly = TRUE)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
load_netsift(arguments[1], file.path(dirname(script), "glue.c"))
table <- read.csv(arguments[2], row.names = 1, check.names = FALSE)
write.csv(graphical_lasso(table, as.numeric(arguments[3])))
