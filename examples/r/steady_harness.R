# Write a harness procedure in R. It needs no package.
#
# Define function(series, goal) and pass it to serve().
#   goal$p (NA for the mean), goal$confidence, goal$relative, goal$absolute, goal$samples (or NA)
#   goal$allowed_half_length(estimate)
#   series$first(n, index = 1): the first n values of a series; series$note(text), for replay
#   series$t(degrees): the two-sided critical value of Student's t at the goal's level
# Return interval(), or call no_interval(reason) to count the replication as failed.

interval <- function(estimate, lower, upper, batch_size = 0, batches = 0, warmup = 0) {
  c(estimate, lower, upper, batch_size, batches, warmup)
}

.end_replication <- function(class, message) {
  stop(structure(class = c(class, "condition"), list(message = message, call = NULL)))
}

no_interval <- function(reason) .end_replication("harness_failure", reason)

# Byte by byte, because raw doubles follow a line on the same connection.
.read_line <- function(input) {
  bytes <- raw()
  while (length(byte <- readBin(input, "raw")) == 1 && byte != 10) bytes <- c(bytes, byte)
  rawToChar(bytes)
}

# The real standard output, which no sink() or capture.output() diverts.
.output <- if (.Platform$OS.type == "unix") file("/dev/stdout", "ab", raw = TRUE)

.write_past_sinks <- function(line) {
  if (!is.null(.output)) {
    writeBin(charToRaw(line), .output)
    return(flush(.output))
  }
  diverted <- list()
  while (sink.number() > 0) {
    diverted <- c(list(stdout()), diverted)
    sink()
  }
  cat(line)
  flush(stdout())
  for (connection in diverted) sink(connection)
}

# The mark sets a message apart from anything else that the script prints.
.send <- function(word, text = "") {
  text <- gsub("[[:space:]]+", " ", paste(text, collapse = " "))
  .write_past_sinks(paste0("\n@harness ", word, " ", substr(text, 1, 900), "\n"))
}

if (nzchar(Sys.getenv("HARNESS_PROTOCOL"))) .send("")

.new_series <- function(input, count) {
  held <- rep(list(numeric()), count)
  first <- function(n, index = 1) {
    more <- floor(n) - length(held[[index]])
    if (more > 0) {
      .send("need", sprintf("%.0f %.0f", index - 1, floor(n)))
      if (!startsWith(.read_line(input), "data")) .end_replication("harness_stop", "stopped")
      held[[index]] <<- c(held[[index]], readBin(input, "double", more, size = 8, endian = "little"))
    }
    if (more >= 0) held[[index]] else held[[index]][seq_len(n)]
  }
  t <- function(degrees) {
    .send("t", sprintf("%.17g", degrees))
    as.numeric(.read_line(input))
  }
  list(first = first, t = t, note = function(text) .send("note", text), count = count)
}

.new_goal <- function(words) {
  number <- function(word) if (word == "-") NA_real_ else as.numeric(word)
  bound <- function(kind) if (words[4] == kind) number(words[5]) else NA_real_
  goal <- list(p = number(words[2]), confidence = number(words[3]), samples = number(words[6]),
               relative = bound("relative"), absolute = bound("absolute"))
  goal$allowed_half_length <- function(estimate) {
    min(Inf, goal$relative * abs(estimate), goal$absolute, na.rm = TRUE)
  }
  goal
}

serve <- function(procedure) {
  input <- file("stdin", "rb")
  sink(stderr())  # whose end is shown if the script fails
  while (nzchar(line <- .read_line(input))) {
    words <- strsplit(line, " ")[[1]]
    tryCatch({
      answer <- procedure(.new_series(input, as.integer(words[7])), .new_goal(words))
      .send("interval", paste(sprintf("%.17g", answer), collapse = " "))
    },
    harness_failure = function(failure) .send("fail", conditionMessage(failure)),
    harness_stop = function(stop) NULL)
  }
}
