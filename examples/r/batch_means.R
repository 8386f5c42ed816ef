# Batch means on a fixed sample: the built-in `batch_means`, in R.
source("steady_harness.R")

batches <- 30

serve(function(series, goal) {
  values <- series$first(goal$samples)
  size <- length(values) %/% batches
  means <- colMeans(matrix(tail(values, size * batches), nrow = size))
  estimate <- mean(values)
  half <- qt((1 + goal$confidence) / 2, batches - 1) * sd(means) * sqrt(size / length(values))
  interval(estimate, estimate - half, estimate + half, size, batches)
})
