# Fills in the man page's template. `help` names a file with the program's --help, which replaces
# the line @COMMANDS@; `version` replaces @VERSION@.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    return text ~ /^[.']/ ? "\\&" text : text
}

# "--name VALUE  meaning", where a switch has no value and the meaning may start on the next line.
function print_flag(line,    name, value) {
    match(line, /^[^ ]+ */)
    name = substr(line, 1, index(line " ", " ") - 1)
    line = substr(line, RLENGTH + 1)
    if (match(line, /^[A-Z][A-Z:_,.]*(  +|$)/)) {
        value = " \\fI" substr(line, 1, index(line " ", " ") - 1) "\\fR"
        line = substr(line, RLENGTH + 1)
    }
    print ".TP\n\\fB" escaped(name) "\\fR" value
    if (line != "") {
        print escaped(line)
    }
}

function print_commands(    line, indented, started, parted) {
    while ((getline line < help) > 0) {
        indented = sub(/^ +/, "", line)
        if (sub(/^Usage: /, "", line)) {
            print ".SS " escaped(line)
            started = 1
        } else if (!started || line == "") {
            parted = 1
            continue
        } else if (indented && line ~ /^--/) {
            print_flag(line)
        } else {
            if (parted) {
                print ".SS All commands"
            } else if (line ~ /^TENSORBIT_/) {
                print ".br"
            }
            print escaped(line)
        }
        parted = 0
    }
}

$0 == "@COMMANDS@" {
    print_commands()
    next
}

{
    gsub(/@VERSION@/, version)
    print
}
