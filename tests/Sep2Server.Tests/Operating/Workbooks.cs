using System.IO.Compression;

namespace Sep2Server.Tests.Operating;

internal static class Workbooks
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const string Formats = "<numFmts><numFmt numFmtId='164' formatCode='0.0&quot; kW&quot;'/></numFmts>";

    /// <summary>An xlsx file in which each sheet is named after its state, and the styles 0 to 2 are a date, a percentage and kW.</summary>
    public static byte[] Of(string properties, params (string State, string Xml)[] sheets)
    {
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            var list = string.Concat(
                sheets.Select(
                    (sheet, index) =>
                        $"<sheet name='{sheet.State}' state='{sheet.State}' sheetId='{index + 1}' r:id='{sheet.State}'/>"
                )
            );
            var targets = string.Concat(
                sheets.Select(sheet =>
                    $"<Relationship Id='{sheet.State}' Type='{Relations}/worksheet' Target='worksheets/{sheet.State}.xml'/>"
                )
            );
            Add(
                "xl/workbook.xml",
                $"<workbook xmlns='{Main}' xmlns:r='{Relations}'>{properties}<sheets>{list}</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{targets}</Relationships>"
            );
            Add(
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'>{Formats}<cellXfs><xf numFmtId='14'/><xf numFmtId='9'/><xf numFmtId='164'/></cellXfs></styleSheet>"
            );
            Array.ForEach(sheets, sheet =>
                Add($"xl/worksheets/{sheet.State}.xml", $"<worksheet xmlns='{Main}'>{sheet.Xml}</worksheet>")
            );

            void Add(string name, string xml)
            {
                using var entry = new StreamWriter(zip.CreateEntry(name).Open());
                entry.Write(xml);
            }
        }

        return file.ToArray();
    }
}
