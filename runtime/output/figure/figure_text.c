// Measuring, wrapping and quoting the text in figures, a piece at a time.
#include "runtime/output/figure/figure_text.h"

#include "runtime/core/names.h"
#include "runtime/core/utf8_bytes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_MARK = 1, POWER_MARK = 2, END_MARK = 3, LONGEST_NAME = 96 };
static const double SCRIPT_SIZE = 0.8;

// A character, a name or an exponent.
typedef struct {
    char mark; // 0 for a character
    char text[LONGEST_NAME], subscript[LONGEST_NAME];
    bool italic;
} TextPiece;

static size_t character_length(const char *text) {
    size_t length = 1;
    while (length < 4 && ppm_utf8_is_continuation(text[length]))
        length++;
    return length;
}

// Copies whole characters, with a space for each that XML or a line of a script cannot hold.
static void copy_characters(char *to, size_t room, const char *from, size_t length) {
    size_t used = 0;
    for (size_t at = 0, size; at < length; at += size) {
        size = character_length(from + at);
        if (used + size >= room)
            break;
        const bool unfit = (unsigned char)from[at] < ' ' || from[at] == 0x7f ||
                           !strncmp(from + at, "\xef\xbf\xbe", 3) ||
                           !strncmp(from + at, "\xef\xbf\xbf", 3);
        memcpy(to + used, unfit ? " " : from + at, unfit ? 1 : size);
        used += unfit ? 1 : size;
    }
    to[used] = '\0';
}

static TextPiece next_piece(const char **cursor) {
    const char *start = *cursor;
    TextPiece piece = {.mark = (char)(*start == NAME_MARK || *start == POWER_MARK ? *start : 0)};
    start += piece.mark != 0;
    const size_t length = piece.mark ? strcspn(start, "\003") : character_length(start);
    copy_characters(piece.text, sizeof piece.text, start, length);
    *cursor = start + length + (piece.mark && start[length] == END_MARK);
    return piece;
}

// A letter is set in italics, and a word upright.
static TextPiece typeset(TextPiece piece) {
    if (piece.mark != NAME_MARK || !piece.text[0])
        return piece;
    ppm_name_split(piece.text, piece.subscript);
    const PpmGreekLetter *greek = ppm_greek_letter(piece.text);
    if (greek)
        snprintf(piece.text, sizeof piece.text, "%s", greek->letter);
    piece.italic = piece.text[0] && !piece.text[character_length(piece.text)];
    return piece;
}

const char *ppm_words_label(PpmFigure *figure, const char *name, const char *text) {
    const char *marked = ppm_figure_text(figure, PPM_NAME("%s"), name), *cursor = marked;
    if (!text || !*text || !*marked || !strcmp(text, name))
        return marked;
    if (typeset(next_piece(&cursor)).italic)
        return ppm_figure_text(figure, "%s, %s", text, marked);
    return ppm_figure_text(figure, "%s (%s)", marked, text);
}

const char *ppm_words_power(PpmFigure *figure, const char *number, const char *times,
                            int exponent) {
    return ppm_figure_text(figure, "%s%s10" PPM_POWER("%s%d"), number, times,
                           exponent < 0 ? "−" : "", abs(exponent));
}

const char *ppm_words_number(PpmFigure *figure, double value, int digits) {
    char text[48];
    const bool is_plain = fabs(value) >= 1 && fabs(value) < 1e6;
    const int whole_digits = is_plain ? (int)log10(fabs(value) + 0.5) + 1 : 0;
    const char *sign = value < 0 ? "−" : "";
    snprintf(text, sizeof text, "%s%.*g", sign, digits > whole_digits ? digits : whole_digits,
             fabs(value));
    char *e = strchr(text, 'e');
    if (!e)
        return ppm_figure_text(figure, "%s", text);
    *e = '\0';
    const bool is_one = !strcmp(text + strlen(sign), "1");
    return ppm_words_power(figure, is_one ? sign : text, is_one ? "" : "×",
                           (int)strtol(e + 1, NULL, 10));
}

// A little over the widths in Arial. Characters of East Asian scripts and pictures are square.
static double text_width(const char *text) {
    double width = 0;
    for (; *text; text += character_length(text)) {
        const unsigned char byte = (unsigned char)*text;
        width += byte >= 0xe3 || strchr("mwMW@%", *text) || !strncmp(text, "…", 3) ? 1.0
                 : strchr(" iljtfrI.,:;'!|()[]/-", *text)                          ? 0.33
                 : (byte >= 'A' && byte <= 'Z') || byte == '&'                     ? 0.74
                                                                                   : 0.59;
    }
    return width;
}

static double piece_width(TextPiece piece) {
    piece = typeset(piece);
    return text_width(piece.text) * (piece.mark == POWER_MARK ? SCRIPT_SIZE : 1) +
           text_width(piece.subscript) * SCRIPT_SIZE;
}

double ppm_words_width(const char *words) {
    double width = 0;
    while (*words)
        width += piece_width(next_piece(&words));
    return width;
}

// The end of what fits; at a space if `at_space` and there is one.
static const char *line_end(const char *words, double width, bool at_space) {
    const char *space = NULL;
    for (const char *cursor = words; *cursor;) {
        const char *start = cursor;
        const TextPiece piece = next_piece(&cursor);
        if (at_space && !piece.mark && piece.text[0] == ' ' && start > words)
            space = start;
        width -= piece_width(piece);
        if (width < 0)
            return space ? space : start;
    }
    return words + strlen(words);
}

// The name that closes a label matters more than the end of its description.
static const char *abridged(PpmFigure *figure, const char *words, double width) {
    const char *name = strrchr(words, NAME_MARK), *end = words + strlen(words);
    const bool keeps_name = name && name >= words + 2 && name[-2] == ',' &&
                            strchr(name, END_MARK) == end - 1 && ppm_words_width(name) < width / 2;
    const char *tail = keeps_name ? name - 2 : end;
    const char *cut = line_end(words, width - ppm_words_width("…") - ppm_words_width(tail), false);
    return ppm_figure_text(figure, "%.*s…%s", (int)((cut < tail ? cut : tail) - words), words,
                           tail);
}

size_t ppm_words_wrap(PpmFigure *figure, const char *words, double width, const char **lines,
                      size_t most) {
    size_t count = 0;
    while (words && *words && count < most) {
        const char *end = line_end(words, width, true);
        const bool is_cut = *end && (count + 1 == most || end == words);
        lines[count++] = is_cut ? abridged(figure, words, width)
                                : ppm_figure_text(figure, "%.*s", (int)(end - words), words);
        words = is_cut ? "" : end + strspn(end, " ");
    }
    return count;
}

// Within single quotes gnuplot substitutes neither commands nor macros. A quote is written in
// octal, because gnuplot 5 ends the string early at two doubled ones in a row.
static void quote_characters(const char *opening, const char *text, const char *closing,
                             FILE *out) {
    if (!*text)
        return;
    fputs(opening, out);
    for (; *text; text++) {
        if (*text == '\'')
            fputs("\\047", out);
        else if (*text == '\\')
            fputs("{\\\\}", out); // apart, or the SVG terminal would read \U+ as an escape
        else
            fprintf(out, "%s%c", strchr("^_@&~{}", *text) ? "\\" : "", *text);
    }
    fputs(closing, out);
}

void ppm_words_quote(const char *words, FILE *out) {
    putc('\'', out);
    while (*words) {
        const TextPiece piece = typeset(next_piece(&words));
        const char *opening = piece.mark == POWER_MARK ? "^{" : piece.italic ? "{/:Italic " : "";
        quote_characters(opening, piece.text, *opening ? "}" : "", out);
        quote_characters("_{", piece.subscript, "}", out);
    }
    putc('\'', out);
}

void ppm_words_xml(const char *words, FILE *out) {
    while (*words) {
        const TextPiece piece = next_piece(&words);
        if (piece.mark == POWER_MARK)
            putc('^', out);
        for (const char *c = piece.text; *c; c++) {
            if (strchr("<>&", *c))
                fputs(*c == '<' ? "&lt;" : *c == '>' ? "&gt;" : "&amp;", out);
            else
                putc(*c, out);
        }
    }
}
