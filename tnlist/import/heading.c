#include "tnlist/import/heading.h"

#include <unictype.h>
#include <uninorm.h>
#include <unistr.h>

#include "tnlist/base/compiler.h"

enum {
    LONGEST_HEADING = 64
};

enum word {
    WORD_PHONE = 1 << 0,
    WORD_NUMBER = 1 << 1,
    WORD_FIRST = 1 << 2,
    WORD_LAST = 1 << 3,
    WORD_SIZE = 1 << 4,
    WORD_NPA = 1 << 5,
    WORD_NXX = 1 << 6,
    WORD_BLOCK = 1 << 7,
    WORD_SPC = 1 << 8,
    WORD_AREA = 1 << 9,
    WORD_CODE = 1 << 10,
    WORD_OFFICE = 1 << 11,
    WORD_OF = 1 << 12,
    WORD_FILLER = 1 << 13,
    WORD_UNKNOWN = 1 << 14,
    WORD_HELD = 1 << 15,
    WORD_FOUR = 1 << 16,
    WORD_COUNTRY = 1 << 17,
};

static const struct {
    enum word word;
    const char *spellings;
} vocabulary[] = {
    {WORD_PHONE, "tn did ddi dn wtn mdn phone telephone tel msisdn e164 164 telefon telefono telefone rufnummer"},
    {WORD_NUMBER, "number num no nr numero nummer range tranche line xxxx station suffix mobile cli ani"},
    {WORD_FIRST, "first start starting from begin beginning low lower min debut premier von anfang desde inicio"},
    {WORD_LAST, "last end ending to through thru stop high upper max finish until fin dernier bis ende hasta"},
    {WORD_SIZE, "count quantity qty size anzahl quantite cantidad"},
    {WORD_NPA, "npa npanxxx"},
    {WORD_NXX, "nxx"},
    {WORD_BLOCK, "block thousand x 1k"},
    {WORD_SPC, "spc ocn"},
    {WORD_AREA, "area"},
    {WORD_CODE, "code"},
    {WORD_OFFICE, "co central office exchange prefix"},
    {WORD_OF, "of"},
    {WORD_FILLER, "in the de e s id inclusive incl optional"},
    {WORD_HELD, "service subscriber assigned allocated ported porting working directory"},
    {WORD_FOUR, "4 four"},
    {WORD_COUNTRY, "country"},
};

/* The first rule whose needed words are all there, with no others than those it allows, gives the role. */
static const struct {
    unsigned int needed;
    unsigned int allowed;
    enum column_role role;
    bool is_vague;
} rules[] = {
    {WORD_NPA, WORD_NXX | WORD_BLOCK | WORD_AREA | WORD_CODE, ROLE_NPA, false},
    {WORD_AREA | WORD_CODE, 0, ROLE_NPA, false},
    {WORD_NXX, WORD_OFFICE | WORD_CODE, ROLE_NXX, false},
    {WORD_OFFICE, WORD_CODE, ROLE_NXX, true},
    {WORD_SPC, WORD_CODE, ROLE_SPC, false},
    {WORD_COUNTRY | WORD_CODE, 0, ROLE_COUNTRY_CODE, true},
    {WORD_LAST | WORD_FOUR, WORD_UNKNOWN, ROLE_NUMBER, true},
    {WORD_FIRST, WORD_PHONE | WORD_NUMBER | WORD_BLOCK | WORD_OF, ROLE_FIRST, false},
    {WORD_LAST, WORD_PHONE | WORD_NUMBER | WORD_BLOCK | WORD_OF, ROLE_LAST, false},
    {WORD_SIZE, WORD_PHONE | WORD_NUMBER | WORD_BLOCK | WORD_OF, ROLE_SIZE, false},
    {WORD_NUMBER | WORD_OF, WORD_PHONE, ROLE_SIZE, false},
    {WORD_PHONE, WORD_NUMBER | WORD_BLOCK, ROLE_NUMBER, false},
    {WORD_BLOCK, WORD_NUMBER | WORD_NXX, ROLE_BLOCK, false},
    {WORD_NUMBER, WORD_HELD, ROLE_NUMBER, true},
    {WORD_PHONE, WORD_NUMBER | WORD_UNKNOWN | WORD_OFFICE | WORD_HELD | WORD_FOUR | WORD_COUNTRY, ROLE_NUMBER, true},
    {WORD_BLOCK, WORD_UNKNOWN | WORD_CODE | WORD_HELD, ROLE_BLOCK, true},
};

static enum word look_up(struct bytes word)
{
    bool is_plural = word.size > 2 && (word.data[word.size - 1] | 0x20) == 's';

    for (size_t i = 0; i < COUNT_OF(vocabulary); i++) {
        for (struct bytes rest = bytes_of(vocabulary[i].spellings); rest.size > 0;) {
            struct bytes known = bytes_split(&rest, ' ');
            if ((word.size == known.size || (is_plural && word.size == known.size + 1)) &&
                bytes_equal_any_case(bytes_take(word, known.size), known))
                return vocabulary[i].word;
        }
    }
    return WORD_UNKNOWN;
}

/* A word, or two that are run together, as in STARTNUMBER. */
static unsigned int look_up_compound(struct bytes word)
{
    unsigned int whole = look_up(word);

    for (size_t cut = 2; whole == WORD_UNKNOWN && cut + 2 <= word.size; cut++) {
        unsigned int parts = look_up(bytes_take(word, cut));
        if (parts != WORD_UNKNOWN)
            parts |= look_up(bytes_skip(word, cut));
        if ((parts & (WORD_UNKNOWN | WORD_FILLER)) == 0)
            return parts;
    }
    return whole;
}

/* Words end at punctuation, and where a capital follows a small letter, as in firstNumber. Accents are dropped. */
static unsigned int read_words(struct bytes text)
{
    uint8_t word[LONGEST_HEADING];
    size_t length = 0;
    unsigned int words = 0;

    for (ucs4_t previous = ' ', character; text.size > 0;) {
        ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
        text = bytes_skip(text, (size_t)u8_mbtouc(&character, text.data, text.size));
        if (uc_is_general_category(character, UC_MARK))
            continue;
        if (length > 0 && (!uc_is_alnum(character) || (uc_is_lower(previous) && uc_is_upper(character)))) {
            words |= look_up_compound((struct bytes){word, length});
            length = 0;
        }
        previous = character;
        if (uc_canonical_decomposition(character, parts) > 0)
            character = parts[0];
        if (uc_is_alnum(character))
            word[length++] = character < 0x80 ? (uint8_t)character : '?';
    }
    return length > 0 ? words | look_up_compound((struct bytes){word, length}) : words;
}

struct heading heading_read(struct bytes text)
{
    unsigned int words = text.size <= LONGEST_HEADING ? read_words(text) & ~(unsigned int)WORD_FILLER : 0;

    for (size_t i = 0; i < COUNT_OF(rules); i++)
        if ((words & rules[i].needed) == rules[i].needed && (words & ~(rules[i].needed | rules[i].allowed)) == 0)
            return (struct heading){rules[i].role, rules[i].is_vague, (words & WORD_UNKNOWN) != 0};
    return (struct heading){.role = ROLE_NONE};
}
