# usage: awk -v version=VERSION -v date=DATE -f library-page.awk stirca.h library.md
# Writes libstirca.3 from the header's comments and declarations, and from the guide's example.
#
# A comment before a blank line opens a section, and one before declarations explains those. Within a comment, two
# spaces part a term from its meaning.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return (text ~ /^\./ ? "\\&" : "") text
}

function print_words(text,    words, count, i, line) {
    text = escaped(text)
    while (sub(/`/, "\\fB", text))
        sub(/`/, "\\fR", text)
    count = split(text, words, " ")
    for (i = 1; i <= count; i++) {
        if (line != "" && length(line " " words[i]) > 76) {
            print line
            line = ""
        }
        line = line (line != "" ? " " : words[i] ~ /^\./ ? "\\&" : "") words[i]
    }
    print line
}

function print_comment(from,    i, text) {
    for (i = from; i <= comment_size; i++) {
        text = comment[i]
        sub(/^ +/, "", text)
        if (text == "") {
            if (comment[i + 1] !~ /[^ ]  /)
                print ".PP"
        } else if (match(text, /  +/)) {
            print ".TP\n.B " escaped(substr(text, 1, RSTART - 1))
            print_words(substr(text, RSTART + RLENGTH))
        } else {
            print_words(text)
        }
    }
}

function print_opening(    summary) {
    summary = comment[1]
    sub(/^libstirca: /, "", summary)
    sub(/\. .*/, "", summary)
    print ".TH LIBSTIRCA 3 " date " \"stirca " version "\" \"stirca manual\"\n.nh\n.ad l\n.SH NAME\nlibstirca \\-"
    print_words(summary)
    print ".SH SYNOPSIS\n.B #include <stirca.h>\n.SH DESCRIPTION"
    print_comment(1)
}

function print_section(    title) {
    title = comment[1]
    sub(/ ?[.:,(].*/, "", title)
    print ".SS " title
    at_heading = comment_size == 1 && comment[1] == title "."
    if (!at_heading)
        print_comment(1)
}

function print_declarations() {
    print (at_heading ? "" : ".PP\n") ".nf\n" declarations ".fi"
    at_heading = 0
    if (comment_size > 0) {
        print ".RS"
        print_comment(1)
        print ".RE"
    }
}

function end_paragraph() {
    if (declarations != "")
        print_declarations()
    else if (comment_size > 0 && !opened++)
        print_opening()
    else if (comment_size > 0)
        print_section()
    declarations = ""
    comment_size = 0
}

# One parameter a line, where a declaration is wider than a terminal.
function add_declaration(text) {
    gsub(/  +/, " ", text)
    if (length(text) > 72)
        gsub(/, /, ",\n.B \"        ", text)
    gsub(/\n/, "\"\n", text)
    declarations = declarations ".B \"" text "\"\n"
}

FILENAME ~ /\.md$/ {
    if (/^```c$/ && !examples++) {
        print ".SH EXAMPLES\n.EX"
        in_example = 1
    } else if (/^```/ && in_example) {
        print ".EE"
        in_example = 0
    } else if (in_example) {
        print escaped($0)
    }
    next
}

/^\/\*/ || in_comment {
    in_comment = !/\*\/$/
    sub(/ ?\*\/$/, "")
    opens = sub(/^\/\* ?/, "")
    sub(/^ \* ?/, "")
    if ($0 != "" || (in_comment && !opens))
        comment[++comment_size] = $0
    next
}

/^#ifndef/ || /^$/ { end_paragraph() }
/^#define [A-Z_]+ / { add_declaration($0) }
/^[a-z].*stirca_/ || pending != "" {
    pending = pending $0
    if (/;$/) {
        add_declaration(pending)
        pending = ""
    }
}

END { print ".SH SEE ALSO\n.BR stirca (1)" }
