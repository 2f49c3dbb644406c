#include "cli/options.h"

#include "cli/flags.h"

#include <tensorbit/names.h>

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    unsigned bit;
    const char *operand; /* its name, or NULL if the command takes none */
    const char *help;
    int (*perform)(const options *given);
} command;

static const command commands[] = {
    {"serve", FOR_SERVE, NULL, "Run the daemon until SIGTERM or SIGINT.", command_serve},
    {"run", FOR_RUN, "JOB", "Run one job file (- for standard input) and print its result.",
     command_run},
    {0},
};

enum { MAX_FLAGS = 64 };

#define REFUSE(problem, ...) fault_set(problem, 422, "invalid", "", __VA_ARGS__)

static int print_help(const options *given)
{
    (void)given;
    puts("tensorbit propagates uncertainty through dynamics, and returns moment tensors.");
    for (const command *verb = commands; verb->name; verb++) {
        printf("\nUsage: tensorbit %s [FLAG]...%s%s\n%s\n", verb->name, verb->operand ? " " : "",
               verb->operand ? verb->operand : "", verb->help);
        for (const flag *item = flags; item->name; item++) {
            if (item->commands & verb->bit) {
                printf("  %-12s %-9s  %s\n%26s%s%s%s\n", item->name, item->value_name, item->help,
                       "", item->twin, item->fallback ? ", default " : "",
                       item->fallback ? item->fallback : "");
            }
        }
    }
    puts("\nA flag overrides its environment variable. BYTES may end in K, M or G.\n"
         "--help prints this, and --version the version.\n"
         "Exit status: 0 done, 1 failed, 2 invalid.");
    return EXIT_DONE;
}

static int print_version(const options *given)
{
    (void)given;
    puts("tensorbit " TB_VERSION);
    return EXIT_DONE;
}

/* True if an argument asks for help or the version, which then overrides the rest. */
static bool read_inquiry(options *out, int count, char *const *arguments)
{
    for (int i = 0; i < count && !out->perform && strcmp(arguments[i], "--") != 0; i++) {
        if (strcmp(arguments[i], "--help") == 0 || strcmp(arguments[i], "-h") == 0) {
            out->perform = print_help;
        } else if (strcmp(arguments[i], "--version") == 0) {
            out->perform = print_version;
        }
    }
    return out->perform != NULL;
}

static const flag *find_flag(const command *verb, const char *argument, fault *problem)
{
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    const char *known[MAX_FLAGS];
    size_t count = 0;
    for (const flag *item = flags; item->name; item++) {
        if (item->commands & verb->bit) {
            if (strcmp(item->name, name) == 0) {
                return item;
            }
            known[count++] = item->name;
        }
    }
    const char *nearest = tb_nearest_name(name, known, count);
    REFUSE(problem, "%s has no flag %s; try %s", verb->name, name, nearest ? nearest : "--help");
    return NULL;
}

/* Finds the operand, and each flag's text by its place in `flags`. */
static bool split(const command *verb, int count, char *const *arguments, const char **texts,
                  const char **operand, fault *problem)
{
    bool flags_ended = false;
    for (int i = 0; i < count; i++) {
        const char *argument = arguments[i];
        if (flags_ended || argument[0] != '-' || !argument[1]) {
            if (!verb->operand || *operand) {
                return REFUSE(problem, "%s does not expect \"%s\"; try --help", verb->name,
                              argument);
            }
            *operand = argument;
        } else if (strcmp(argument, "--") == 0) {
            flags_ended = true;
        } else {
            const flag *item = find_flag(verb, argument, problem);
            if (!item) {
                return false;
            }
            const char *equals = strchr(argument, '=');
            if (!equals && i + 1 == count) {
                return REFUSE(problem, "%s needs a value: %s", item->name, item->value_name);
            }
            texts[item - flags] = equals ? equals + 1 : arguments[++i];
        }
    }
    return *operand || !verb->operand ||
           REFUSE(problem, "%s needs a %s; try --help", verb->name, verb->operand);
}

static bool apply(options *out, const flag *item, const char *text, fault *problem)
{
    const char *source = item->name;
    if (!text) {
        source = item->twin;
        text = getenv(item->twin);
        if (!text || !*text) {
            return true;
        }
    }
    const char *wanted = item->read(out, text);
    return !wanted || REFUSE(problem, "%s is \"%s\"; give %s", source, text, wanted);
}

bool options_read(options *out, int count, char *const *arguments, fault *problem)
{
    *out = (options){0};
    if (read_inquiry(out, count, arguments)) {
        return true;
    }
    if (count < 1) {
        return REFUSE(problem, "no command was given; try --help");
    }
    const command *verb = commands;
    while (verb->name && strcmp(verb->name, arguments[0]) != 0) {
        verb++;
    }
    if (!verb->name) {
        return REFUSE(problem, "there is no command \"%s\"; try --help", arguments[0]);
    }
    out->perform = verb->perform;
    flags_set_defaults(out);
    const char *texts[MAX_FLAGS] = {0};
    bool ok = split(verb, count - 1, arguments + 1, texts, &out->operand, problem);
    for (const flag *item = flags; ok && item->name; item++) {
        ok = !(item->commands & verb->bit) || apply(out, item, texts[item - flags], problem);
    }
    return ok;
}

int command_fail(int exit_status, const fault *problem)
{
    fprintf(stderr, "tensorbit: %s\n", problem->detail);
    return exit_status;
}
