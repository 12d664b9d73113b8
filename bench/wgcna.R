# Rscript wgcna.R TABLE.csv default|tuned THREADS: prints the seconds, and then each gene's module.
suppressMessages(library(WGCNA))
arguments <- commandArgs(TRUE)
X <- as.matrix(read.csv(arguments[1], check.names = FALSE))
cut <- list(minModuleSize = 5, deepSplit = 4, mergeCutHeight = 0.05)
start <- Sys.time()
invisible(capture.output({
  power <- pickSoftThreshold(X, networkType = "signed")$powerEstimate
  found <- do.call(blockwiseModules, c(
    list(X, power = if (is.na(power)) 12 else power, networkType = "signed", numericLabels = TRUE,
         nThreads = as.integer(arguments[3])),
    if (arguments[2] == "tuned") cut
  ))
}))
cat(as.numeric(Sys.time() - start, units = "secs"), found$colors, sep = "\n")
