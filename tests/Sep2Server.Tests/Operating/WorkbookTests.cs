using Sep2.Admin;

namespace Sep2Server.Tests.Operating;

/// <summary>Sound workbooks that the library alone would misread.</summary>
public sealed class WorkbookTests
{
    private const string Header = "<row><c t='inlineStr'><is><t>id</t></is></c></row>";

    [Theory]
    [InlineData("<c><f>B1*2</f></c>", "#UNCALCULATED")]
    [InlineData("<c r='A2'><f>B1/2</f><v></v></c>", "#UNCALCULATED")]
    [InlineData("<c t='n'><f t='shared' si='0'/><v /></c>", "#UNCALCULATED")]
    [InlineData("<c><f>B1*2</f><v>4</v></c>", 4.0)]
    [InlineData("<c t='str'><f>B1</f><v></v></c>", null)]
    public void Only_a_formula_that_gave_nothing_is_an_empty_cell(string cell, object? value)
    {
        // So many that the blocks in which the file is read cut some of them.
        var rows = Read(
            "",
            (
                "visible",
                $"<sheetData>{Header}{string.Concat(Enumerable.Repeat($"<row>{cell}</row>", 3000))}</sheetData>"
            )
        ).Rows;

        Assert.Equal(Enumerable.Repeat(value, value is null ? 0 : 3000), rows.Skip(1).Select(row => row.Cells[0]));
    }

    [Theory]
    [InlineData("false", 2026)]
    [InlineData("true", 2030)]
    public void Dates_may_count_from_1904(string from1904, int year) =>
        Assert.Equal(
            year,
            Assert
                .IsType<DateTime>(
                    Read(
                        $"<workbookPr date1904='{from1904}'/>",
                        ("visible", "<sheetData><row><c s='0'><v>46100</v></c></row></sheetData>")
                    )
                        .Rows[0]
                        .Cells[0]
                )
                .Year
        );

    [Fact]
    public void A_column_needs_no_width() =>
        Assert.Single(
            Read("", ("visible", $"<cols><col min='1' max='1' style='0'/></cols><sheetData>{Header}</sheetData>")).Rows
        );

    [Fact]
    public void A_hidden_sheet_gives_way_to_a_visible_one() =>
        Assert.Contains(
            "'visible'",
            Read(
                "",
                ("hidden", $"<sheetData>{Header}</sheetData>"),
                ("visible", $"<sheetData>{Header}</sheetData>")
            ).Note,
            StringComparison.Ordinal
        );

    private static Sheet Read(string properties, params (string State, string Xml)[] sheets) =>
        SheetReader.Read(Workbooks.Of(properties, sheets), null, header => header == "id");
}
