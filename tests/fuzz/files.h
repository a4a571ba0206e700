/*
 * An input as a folder of files. A line such as "==> network.yaml <==" begins each, as in what
 * `head` prints. While they are mounted, the readers can open nothing else, whatever path they try.
 */
#pragma once

#include "tests/fuzz/fuzz.h"

#define FILES_FOLDER "/fuzz"

/* Returns the first file's path. It is called `unnamed` if no line names it. */
const char *files_mount(struct name input, const char *unnamed);
void files_unmount(void);

/* A reader's refusal also begins with the file at fault. */
void assert_blames_a_file(const struct error *error);
