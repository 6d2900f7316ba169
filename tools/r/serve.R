# Answers each line of R on standard input with one marked line of JSON. Compilers print here too, hence the mark.
local({
  input <- file("stdin", open = "r")
  while (length(line <- readLines(input, n = 1)) > 0) {
    reply <- tryCatch(
      list(value = eval(parse(text = line), globalenv())),
      error = function(e) list(error = conditionMessage(e))
    )
    cat("\nreply:", jsonlite::toJSON(reply, auto_unbox = TRUE, digits = I(17)), "\n", sep = "")
    flush(stdout())
  }
})
