#include "cli/options.h"

#include "cli/flags.h"

#include <tensorbit/names.h>

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    unsigned bit;
    const char *operands; /* as the help shows them */
    size_t most_operands; /* if it takes any, it needs one */
    const char *help;
    int (*perform)(const options *given);
} command;

static const command commands[] = {
    {"serve", FOR_SERVE, "", 0, "Run the daemon until SIGTERM or SIGINT.", command_serve},
    {"run", FOR_RUN, "JOB", 1,
     "Run one job file or OPM (- for standard input) and print its result.", command_run},
    {"token", FOR_TOKEN, "add NAME | list | revoke NAME", 2,
     "Manage the store's tokens. add prints the new one, once.", command_token},
    {"backup", FOR_BACKUP, "FILE", 1, "Copy the store to FILE, also while a daemon serves it.",
     command_backup},
    {"copy", FOR_COPY, "FILE", 1, "Copy the SQLite store FILE into an empty PostgreSQL store.",
     command_copy},
    {"health", FOR_HEALTH, "", 0, "Ask a daemon for /healthz, and exit with 0 if it answers.",
     command_health},
    {0},
};

enum { MAX_FLAGS = 64 };

static const command *find_command(const char *name)
{
    const command *verb = commands;
    while (verb->name && strcmp(verb->name, name) != 0) {
        verb++;
    }
    return verb->name ? verb : NULL;
}

static void print_usage(const command *verb)
{
    printf("Usage: tensorbit %s [FLAG]...%s%s\n%s\n", verb->name, *verb->operands ? " " : "",
           verb->operands, verb->help);
    for (const flag *item = flags; item->name; item++) {
        if (item->commands & verb->bit) {
            char form[64];
            snprintf(form, sizeof form, "%s %s", item->name,
                     item->value_name ? item->value_name : "");
            printf("  %-22s  %s\n%26s%s%s%s\n", form, item->help, "", item->variable,
                   item->fallback ? ", default " : "", item->fallback ? item->fallback : "");
        }
    }
    putchar('\n');
}

/* The operand is the first argument, which may name a command. */
static int print_help(const options *given)
{
    const command *chosen = find_command(given->operands[0]);
    if (!chosen) {
        puts("tensorbit propagates uncertainty through dynamics, and returns moment tensors.\n");
    }
    for (const command *verb = commands; verb->name; verb++) {
        if (!chosen || verb == chosen) {
            print_usage(verb);
        }
    }
    puts("A flag overrides its environment variable. BYTES may end in K, M or G, and TIME\n"
         "in ms, s, m, h or d. --help prints this, and --version the version.\n"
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
            out->operands[0] = arguments[0];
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

/* Finds the operands, and each flag's text by its place in `flags`. */
static bool split(const command *verb, int count, char *const *arguments, const char **texts,
                  const char **operands, fault *problem)
{
    bool flags_ended = false;
    size_t found = 0;
    for (int i = 0; i < count; i++) {
        const char *argument = arguments[i];
        if (flags_ended || argument[0] != '-' || !argument[1]) {
            if (found == verb->most_operands) {
                return REFUSE(problem, "%s does not expect \"%s\"; try --help", verb->name,
                              argument);
            }
            operands[found++] = argument;
        } else if (strcmp(argument, "--") == 0) {
            flags_ended = true;
        } else {
            const flag *item = find_flag(verb, argument, problem);
            if (!item) {
                return false;
            }
            const char *equals = strchr(argument, '=');
            if (!equals && item->value_name && i + 1 == count) {
                return REFUSE(problem, "%s needs a value: %s", item->name, item->value_name);
            }
            texts[item - flags] = equals ? equals + 1 : item->value_name ? arguments[++i] : "true";
        }
    }
    return found > 0 || verb->most_operands == 0 ||
           REFUSE(problem, "%s needs %s; try --help", verb->name, verb->operands);
}

static bool apply(options *out, const flag *item, const char *text, fault *problem)
{
    const char *source = item->name;
    if (!text) {
        source = item->variable;
        text = getenv(item->variable);
        if (!text || !*text) {
            return true;
        }
    }
    const char *wanted = item->read((char *)out + item->offset, text);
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
    const command *verb = find_command(arguments[0]);
    if (!verb) {
        return REFUSE(problem, "there is no command \"%s\"; try --help", arguments[0]);
    }
    out->perform = verb->perform;
    flags_set_defaults(out);
    const char *texts[MAX_FLAGS] = {0};
    bool ok = split(verb, count - 1, arguments + 1, texts, out->operands, problem);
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
