"""--tn-file: the layouts that it finds, and what it refuses to guess."""
import io
import zipfile

import openpyxl

from tests.support.program import ProgramTest

A, B, C = "12025550100", "12025550199", "13125550100"


class NumberFileTest(ProgramTest):
    def assert_reads(self, content, expected, *flags, warning=None):
        with self.subTest(content=content[:200]):
            done = self.stirca("tnlist", "decode", self.write("numbers", content), *flags)
            self.assertEqual(done.out.split(), expected.split())
            if warning is None:
                self.assertNotIn("warning", done.err)
            else:
                self.assertIn(warning, done.err)

    def assert_refuses(self, content, text, *flags):
        with self.subTest(content=content[:200]):
            self.assert_fails("input-invalid", text, "tnlist", "encode", "--tn-file", self.write("numbers", content),
                              "--out", "list.der", *flags, status=2)
            self.assertFalse((self.folder / "list.der").exists())


class TextTest(NumberFileTest):
    def test_any_encoding_separator_and_line_end(self):
        rows = [["Numéros"], [], ["Société", "Téléphone", "Compte"], ["Café", A, "55501234"], ["", "", ""],
                ["Zoë", "+1\xa0312\xa0555\xa00100", "55501235"]]
        for encoding, separator, end in [("utf-8", ",", "\n"), ("utf-8-sig", ";", "\r\n"), ("utf-16", "\t", "\r\n"),
                                         ("utf-16-be", "|", "\r"), ("utf-32", ",", "\n"), ("cp1252", ";", "\r")]:
            self.assert_reads(end.join(map(separator.join, rows)).encode(encoding), f"{A} {C}")
        self.assert_reads(f"Город;TN\nОмск;{A}\nУфа;{C}\n".encode("cp1251"), A,
                          "--encoding", "cp1251", "--where", "город=ОМСК")
        self.assert_reads(f"first   last\n {A}  {B}\n", f"{A}..{B}", "--separator", "space")

    def test_finds_the_one_column_of_numbers(self):
        for content in [f"Our numbers, by region\n\n{A}\n# phone\n# 14155550100, ported\n#spare\n{C}",
                        f"TN,Start,End\n{A},45000.5123,45100.25\n{C},,\n",
                        "NPA,NXX,Last 4\n202,555,0100\n312,555,0100\n",
                        f"Country code,Number\n1,{A}\n+1,{C}\n",
                        f"1,Ann,{A},2024-01-05\n2,Bob,{C},2024-01-06\n",
                        f"Phone numbers\nAnn,{A}\nBob,{C}\n",
                        f"Phone numbers\nKunde,Anschluss\nAnn,{A}\nBob,{C}\n",
                        f"Account number,DID,Contact phone\n55501234,{A},{B}\n55501235,{C},{B}\n",
                        f"start,end,phoneNumber\n2024-01-05,2025-01-05,{A}\n,,{C}\n",
                        f"NPA,NXX,TN\n202,555,{A}\n312,555,{C}\n",
                        f"TN,Name\n# east, west\n{A},Ann\n,Eve\n\ufeffTN,Name\n{C},Bob\n"]:
            self.assert_reads(content, f"{A} {C}")

    def test_ranges(self):
        for content in [f"first,last\n{A},{B}\n{C},\n", f"Range End;Range Start;Id\n{B};{A};55501234\n;{C};55501235\n",
                        f"Start TN,Qty\n{A},100.0\n{C},1\n", f"from,to,count\n{A},{B},100\n{C}\n",
                        f"Block\n120255501XX\n{C}\n", "NPA,NXX,Start,End\n202,555,100,0199\n312,555,0100,\n"]:
            self.assert_reads(content, f"{A}..{B} {C}")
        for header in ["first,last", "TN,Range end", "STARTNUMBER,ENDNUMBER", "Start,End (optional)"]:
            self.assert_reads(header + f"\n{C}," * 300 + f"\n{A},{B}\n", f"{A}..{B} {C}")
        self.assert_reads(f"Contact phone,first,last\n{C},{A},{B}\n", f"{A}..{B}")
        self.assert_reads(f'first,count\n{A},"1,000"\n', f"{A}..12025551099")

    def test_north_american_codes_and_blocks(self):
        for content in ["NPA,NXX,X\n202,555,1\n312,555,A\n", "Area Code,CO Code,1K Block\n202.0,555.0,1.0\n312,555,A\n",
                        "NPA-NXX-X\n202-555-1\n312-555\n"]:
            self.assert_reads(content, "12025551000..12025551999 13125550000..13125559999")
        self.assert_reads("NPA,NXX,TB\n202,555,1\n", "12025550000..12025559999", warning="give --block-column")
        self.assert_reads("NPA,NXX,Tail\n202,555,0100\n", "12025550000..12025559999", warning='"Tail") is not read')
        self.assert_reads("202,555,1\n", "12025551000..12025551999",
                          "--npa-column", "1", "--nxx-column", "2", "--block-column", "3")

    def test_options_pick_columns_and_rows(self):
        table = f"a,b,OCN,Status\n{A},{B},8306,live\n{C},{C},8303,live\n14155550100,oops,8306,spare\n"
        self.assert_reads(table, f"{A} {C} 14155550100", "--column", "A")
        self.assert_reads(table, f"{A}..{B}", "--first-column", "1", "--last-column", "b",
                          "--where", "OCN=8306", "--where", "status!=spare")
        self.assert_reads(table, f"{B} {C}", "--column", "2", "--where", "OCN=8306", "--where", "OCN=8303",
                          "--where", "4=Live")
        self.assert_reads(table, C, "--column", "a", "--where", "OCN=8303", "--where", "OCN=83", warning="OCN=83")
        self.assert_refuses(table, "no row has OCN=9", "--column", "a", "--where", "OCN=9")
        self.assert_refuses(table, 'no column "c"; give a position from 1, or one of "a", "b"', "--column", "c")

    def test_names_another_spelling_of_a_wanted_value(self):
        table = f"TN,OCN\n{A},418\n{B},0418\n{C},1.0\n"
        self.assert_refuses(table, 'OCN=1 compares text, and some rows have "1.0"', "--where", "OCN=1")
        self.assert_reads(table, B, "--where", "OCN=0418", warning='some rows have "418"')
        self.assert_reads(table, f"{B} {C}", "--where", "OCN!=418", warning='some rows have "0418"')
        self.assert_reads(table, f"{A} {B}", "--where", "OCN=0418", "--where", "OCN=418")

    def test_national_numbers(self):
        self.assert_refuses(A, "may be national, or begin with the country code 1", "--country-code", "49")
        self.assert_reads("15123456789", "4915123456789", "--country-code", "49", "--trunk-prefix", "none")
        table = "Préfixe;Tranche_Debut;Tranche_Fin\n01056;0105600000;0105699999\n".encode("latin-1")
        self.assert_reads(table, "0105600000..0105699999", warning="give --country-code")
        self.assert_reads(table, "33105600000..33105699999", "--country-code", "33")
        self.assert_reads("0105600000", "2250105600000", "--country-code", "225")
        self.assert_reads("0105600000", "2200105600000", "--country-code", "220", "--trunk-prefix", "none")
        self.assert_reads("3010\n0105600000", "3010 33105600000", "--country-code", "33", warning="short code")
        self.assert_reads("202-555-0100", "2025550100", warning="looks national")
        self.assert_reads("010560000", "3310560000", "--country-code", "33", warning="too short or too long")
        self.assert_reads("07000050000000", "337000050000000", "--country-code", "33")
        self.assert_reads("0590123456", "33590123456", "--country-code", "33", warning="looks overseas")
        self.assert_reads("+1202555010", "1202555010", warning="too short or too long")
        self.assert_refuses("Country code,Phone\n1,2025550100\n44,2079460000\n",
                            "line 3: 12079460000 lacks the row's country code", "--country-code", "1")

    def test_warns_of_what_it_leaves_unread(self):
        self.assert_reads(f"{A},100\n", A, warning="give --count-column")
        self.assert_reads(f"Start,Customer,Total\n{A},Ann,100\n", A, warning='"Total") is not read; give --count')
        self.assert_reads(f"start,length\n{A},100\n", A, warning="give --count-column")
        self.assert_reads(f"{A},100\n", f"{A}..{B}", "--count-column", "2")
        self.assert_reads(f"TN,Name\n{A},Ann\n,{C}\n", A, warning="line 3: skipped")
        self.assert_reads(f"about {C}\n{A}\n", A, warning="line 1: skipped")

    def test_refuses_with_file_line_and_fix(self):
        for content, text in [
                (f"TN\n{A}\n\n1.20256E+10\n", 'numbers, line 4: "1.20256E+10" is in scientific notation'),
                (f"1202555O100\n{A}\n", 'line 1: "1202555O100" has a letter'),
                (f"1-800-FLOWERS\n{A}\n", "line 1"),
                (f"{A}-{B}\n{C}\n", "a hyphen never makes a range"),
                (f"Ann,n/a\nBob,{A}\n", 'line 1: "n/a"'),
                (f"Ann,about {C}\nBob,{A}\n", "line 1"),
                (f"first,last\n{B},{A}\n", f"line 2: the range {B}..{A} runs backwards"),
                (f"first,last\n{A},{B}\n,{C}\n", "line 3: the range lacks its first"),
                (f"first,count\n{A},0\n", "is not a count"),
                (f"first;count\n{A};1.000\n", "is not a count"),
                ("first,count\n99999999990,11\n", "grow by a digit"),
                (f"first,last,count\n{A},{B},99\n", "is not the count of"),
                ("NPA,NXX,Block\n202,555,\n", "is not a thousands block"),
                ("NPA,NXX\n202,555\n202,\n", "line 3"),
                (f"Ann,{A}\nTotal,{A}\n", "line 2: it looks like a total"),
                ("TN\n12,025,550,100\n", "beyond the header"),
                (f"{A}\nTN\n{C}\n", "line 1: a number stands above the header"),
                ("", "it is empty"), ("TN\n", "has no numbers"), ("hello\nworld\n", "not a telephone number"),
                (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"), (b"\x1f\x8b\x08", "compressed")]:
            self.assert_refuses(content, text)

    def test_refuses_equally_likely_columns(self):
        for content in [f"{A},{B}\n", f"old,new\n{A},{B}\n", f"Phone,DID\n{A},{B}\n", f"first,other\n{A},{B}\n",
                        f"TN,first,last\n{A},{A},{B}\n", f"{A}\n" * 300 + f"{B},{C}\n",
                        f"Service number,Contact phone\n{A},{B}\n", f"Number,Start,End\n{A},20240101,20241231\n",
                        "start,other\n" + f"{C},\n" * 300 + f"{A},{B}\n",
                        "a,b\n" + f"{C},\n" * 9 + f"{A},{B}\n", "a,b\n" + f"{C},\n" * 300 + f"{A},{B}\n"]:
            self.assert_refuses(content, "equally likely to hold the numbers; pick one with --column")


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def with_sheet_xml(rows, prologue=""):
    """A workbook whose sheet is written as other programs write it."""
    original = zipfile.ZipFile(io.BytesIO(workbook()))
    xml = f'{prologue}<x:worksheet xmlns:x="x"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in original.namelist():
            archive.writestr(name, xml if "worksheets/" in name else original.read(name))
    return content.getvalue()


def with_shared_strings(rows, strings):
    """A workbook as Excel writes it: the text of its cells is in a part of its own."""
    original = zipfile.ZipFile(io.BytesIO(with_sheet_xml(rows)))
    link = b'<Relationship Type="http://example.com/sharedStrings" Target="sharedStrings.xml" Id="text"/>'
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in original.namelist():
            archive.writestr(name, original.read(name).replace(b"</Relationships>", link + b"</Relationships>"))
        archive.writestr("xl/sharedStrings.xml", f"<sst>{strings}</sst>")
    return content.getvalue()


class WorkbookTest(NumberFileTest):
    def test_reads_shared_strings(self):
        def rows(*indexes):
            return "".join(f'<row><c t="s"><v>{index}</v></c><c t="b"><v>1</v></c></row>' for index in indexes)

        strings = (f"<si><t>{A}</t></si><si><t/></si><si><t>{B}</t></si>"
                   "<si><r><t>+1 312</t></r><r><rPr><b/></rPr><t> 555 0100</t></r><rPh><t>9</t></rPh></si>")
        self.assert_reads(with_shared_strings(rows(3, 0, 3), strings), f"{A} {C}")
        self.assert_refuses(with_shared_strings(rows(0, 4), strings), "text is missing")

    def test_reads_numeric_and_text_cells(self):
        rows = [["Inventory"], [], [None, "Name", "First", "Last"], [None, "Ann", int(A), int(B)],
                [None, None, "+1 312 555 0100"]]
        self.assert_reads(workbook(Blocks=rows), f"{A}..{B} {C}")
        self.assertEqual(self.stirca("tnlist", "decode", "-", stdin=workbook(Blocks=[[A]])).out, A + "\n")
        self.assert_reads(with_sheet_xml(
            '<x:row><x:c><x:v>1.20255501E10</x:v></x:c></x:row><x:row><x:c t="inlineStr"><x:is><x:r><x:t>1312</x:t>'
            '</x:r><x:r><x:t>5550100</x:t></x:r><x:rPh><x:t>9</x:t></x:rPh></x:is></x:c></x:row>'), f"{A} {C}")

    def test_a_sheet_must_be_chosen_among_several(self):
        book = workbook(East=[[A]], West=[[C]])
        self.assert_refuses(book, 'give --sheet with one of "Sheet", "East", "West"')
        self.assert_refuses(book, "no such sheet", "--sheet", "North")
        self.assert_reads(book, C, "--sheet", "west")
        self.assert_reads(book, A, "--sheet", "2")

    def test_refuses_cells_that_lost_their_number(self):
        for cell, text in [("1.20256E+10", "scientific"), (1.2e17, "scientific"), ("=A2+1", "never calculated"),
                           ("#REF!", "not a telephone number")]:
            self.assert_refuses(workbook(Blocks=[["TN"], [A], [], [cell]]), text)
        self.assert_refuses(workbook(Blocks=[["TN"], [A], [], ["x"]]), "numbers, row 4")

    def test_refuses_damaged_and_oversized_workbooks(self):
        self.assert_refuses(workbook(Blocks=[[A]])[:-40], "damaged workbook")
        for rows, text in [("<row>", "mismatched tag"), ('<row><c t="s"><v>7</v></c></row>', "text is missing"),
                           ('<row><c r="ZZZZ1"/></row>', "out of place"), ("<a>" * 100, "nested too deeply"),
                           (f'<a b="{"c" * 2000000}"/>', "does not end"), (" " * 50000000, "100 times its size"),
                           (f"<row><c><v>{'1' * 70000}</v></c></row>", "limit of 64 KiB")]:
            self.assert_refuses(with_sheet_xml(rows), text)
        self.assert_refuses(with_sheet_xml("&a;", '<!DOCTYPE a [<!ENTITY a "b">]>'), "document type")
