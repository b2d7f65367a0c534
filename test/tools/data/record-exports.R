# Saves small tables as R does, into exports/. Run it in this folder, in a UTF-8 locale.
tables <- list(
  matrix = matrix(c(1.5, -2, 3, 0.25, NA, 1.2e7, 7, 8, 9, NA, NA, NA), ncol = 3, byrow = TRUE),
  people = data.frame(price = c(1.5, NA), id = c(1.2e7, -2), city = c("Köln", "NA"), extra = c("a, b", "c d"))
)
for (name in names(tables)) {
  path <- function(ending) paste0("exports/", name, "-r", ending)
  write.csv(tables[[name]], path(".csv"))
  write.csv2(tables[[name]], path("-csv2.csv"))
  write.table(tables[[name]], path(".txt"))
  write.table(tables[[name]], path("-no-row-names.txt"), row.names = FALSE)
  write.table(tables[[name]], path(".tsv"), sep = "\t")
  write.table(tables[[name]], path("-commas.csv"), sep = ",")
}
write.table(tables$matrix, "exports/matrix-r-unquoted.txt", quote = FALSE)
write.csv(data.frame(city = c("NA", NA)), "exports/missing-string-r.csv")
