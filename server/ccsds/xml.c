/* The XML syntax (CCSDS 505.0-B), in which each keyword is an element. */
#include "ccsds/keywords.h"

#include <expat.h>
#include <string.h>
#include <strings.h>

enum { DEEPEST = 32, NAMESPACE_END = '|' };

typedef struct {
    opm_keywords *message;
    XML_Parser parser;
    int lines_skipped;
    int depth;
    int opm_depth; /* of the opm element while it is open; otherwise 0 */
    bool has_opm, failed;
    /* Of the keyword's element that is open. */
    int keyword_line; /* 0 if none is */
    buffer value, unit;
} reader;

static int current_line(const reader *in)
{
    return in->lines_skipped + (int)XML_GetCurrentLineNumber(in->parser);
}

static void stop_unless(reader *in, bool ok)
{
    if (!ok) {
        in->failed = true;
        XML_StopParser(in->parser, XML_FALSE);
    }
}

static const char *local_name(const char *name)
{
    const char *end = strrchr(name, NAMESPACE_END);
    return end ? end + 1 : name;
}

static void copy_attribute(buffer *out, const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2) {
        if (strcasecmp(local_name(attributes[0]), name) == 0) {
            buffer_append_text(out, attributes[1]);
        }
    }
}

static bool is_block(const char *name)
{
    static const char *const blocks[] = {
        "opm",
        "header",
        "body",
        "segment",
        "metadata",
        "data",
        "stateVector",
        "keplerianElements",
        "spacecraftParameters",
        "covarianceMatrix",
        "maneuverParameters",
        "userDefinedParameters",
    };
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++) {
        if (strcasecmp(name, blocks[i]) == 0) {
            return true;
        }
    }
    return false;
}

static bool take_value(reader *in, int line, const char *keyword)
{
    char none[] = "";
    const bool ok = in->value.failed || in->unit.failed
                        ? fault_out_of_memory(in->message->why)
                        : opm_take(in->message, line, keyword,
                                   in->value.data ? in->value.data : none, in->unit.data);
    buffer_free(&in->value);
    buffer_free(&in->unit);
    return ok;
}

static bool open_element(reader *in, const char *name, const char **attributes)
{
    const int line = current_line(in);
    if (++in->depth > DEEPEST || in->keyword_line > 0) {
        return opm_refuse(in->message, line,
                          "<%.60s> cannot stand within %s. Check the element around it.", name,
                          in->keyword_line > 0 ? "a keyword's element" : "so many others");
    }
    if (strcasecmp(name, "opm") == 0) {
        if (in->has_opm) {
            return opm_refuse(in->message, line, "This is a second <opm>. Give one to a job.");
        }
        in->has_opm = true;
        in->opm_depth = in->depth;
        copy_attribute(&in->value, attributes, "version");
        return take_value(in, line, opm_keyword(OPM_VERSION));
    }
    if (in->opm_depth > 0 && !is_block(name)) {
        in->keyword_line = line;
        copy_attribute(&in->unit, attributes, "units");
        copy_attribute(&in->unit, attributes, "unit");
    }
    return true;
}

static void on_start(void *user, const char *name, const char **attributes)
{
    reader *in = user;
    stop_unless(in, !in->failed && open_element(in, local_name(name), attributes));
}

static void on_end(void *user, const char *name)
{
    reader *in = user;
    if (in->keyword_line > 0 && !in->failed) {
        stop_unless(in, take_value(in, in->keyword_line, local_name(name)));
    }
    in->keyword_line = 0;
    in->opm_depth = in->depth-- == in->opm_depth ? 0 : in->opm_depth;
}

static void on_text(void *user, const char *text, int size)
{
    reader *in = user;
    if (in->keyword_line > 0) {
        buffer_append(&in->value, text, (size_t)size);
    }
}

/* With no document type there are no entities to expand or to fetch. */
static void on_doctype(void *user, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    reader *in = user;
    stop_unless(in, opm_refuse(in->message, current_line(in),
                               "An OPM has no DOCTYPE and no entities of its own. Remove it."));
}

static bool parse(reader *in, const char *text, int size)
{
    XML_SetUserData(in->parser, in);
    XML_SetElementHandler(in->parser, on_start, on_end);
    XML_SetCharacterDataHandler(in->parser, on_text);
    XML_SetStartDoctypeDeclHandler(in->parser, on_doctype);
    if (XML_Parse(in->parser, text, size, XML_TRUE) == XML_STATUS_OK) {
        return in->has_opm ||
               opm_refuse(in->message, in->lines_skipped + 1,
                          "This XML holds no <opm>. Give one, alone or in an <ndm>.");
    }
    if (in->failed) {
        return false;
    }
    const enum XML_Error error = XML_GetErrorCode(in->parser);
    return error == XML_ERROR_NO_MEMORY
               ? fault_out_of_memory(in->message->why)
               : opm_refuse(in->message, current_line(in),
                            "The XML is broken at column %lu: %s. Correct it, or export it again.",
                            (unsigned long)XML_GetCurrentColumnNumber(in->parser) + 1,
                            XML_ErrorString(error));
}

bool opm_read_xml(opm_keywords *message, const char *text)
{
    reader in = {.message = message};
    /* XML allows nothing before its declaration, but pasting leaves space there. */
    for (; *text && *text != '<'; text++) {
        in.lines_skipped += *text == '\n';
    }
    /* The text is decoded already, whatever its declaration says. */
    in.parser = XML_ParserCreateNS("UTF-8", NAMESPACE_END);
    if (!in.parser) {
        return fault_out_of_memory(message->why);
    }
    const bool ok = parse(&in, text, (int)strlen(text));
    XML_ParserFree(in.parser);
    buffer_free(&in.value);
    buffer_free(&in.unit);
    return ok;
}
