find_package(Catch2 2 REQUIRED)

set(CRKFR_REFERENCE_DIR "" CACHE PATH "Folder of outside reference data; tests skip without it")
