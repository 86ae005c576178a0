using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Sep2.Admin;

/// <summary>Rewrites what ExcelDataReader would misread in a sound xlsx file.</summary>
internal static partial class WorkbookRepair
{
    public static MemoryStream Of(ZipArchive zip)
    {
        var (copy, block) = (new MemoryStream(), new char[16_384]);
        using (var into = new ZipArchive(copy, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in zip.Entries)
            {
                using var reader = new StreamReader(
                    entry.Open(),
                    Encoding.Latin1,
                    detectEncodingFromByteOrderMarks: false
                );
                using var writer = new StreamWriter(
                    into.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open(),
                    Encoding.Latin1
                );
                for (var (rest, count) = ("", block.Length); count > 0; )
                {
                    var text = string.Concat(rest, block.AsSpan(0, count = reader.ReadBlock(block)));

                    // A cell or a tag that the block has cut goes with the next.
                    int[] starts =
                    [
                        LastCell().Match(text) is { Success: true } cell ? cell.Index : -1,
                        text.LastIndexOf('<'),
                    ];
                    var whole = starts.FirstOrDefault(
                        start => start >= 0 && count > 0 && text.Length - start < block.Length,
                        text.Length
                    );
                    writer.Write(Repaired(text[..whole]));
                    rest = text[whole..];
                }
            }
        }

        copy.Position = 0;
        return copy;
    }

    private static string Repaired(string xml)
    {
        // It reads #N/A, and a formula that was never calculated, as an empty cell. That would pass for "no rating" or "no group".
        xml = ErrorCell().Replace(xml, "$1\"str\"");
        xml = UncalculatedCell().Replace(xml, "${cell}<${prefix}v>#UNCALCULATED</${prefix}v>");

        // It takes only "1" for true, and would be four years out.
        xml = Dates1904().Replace(xml, "$1\"1\"");

        // It fails on a column without a width.
        return ColumnFormat().Replace(xml, "");
    }

    [GeneratedRegex(@"<(?:\w{1,20}:)?c[ >]", RegexOptions.RightToLeft)]
    private static partial Regex LastCell();

    [GeneratedRegex("""(<(?:\w+:)?c (?:[^<>]{0,200} )?t=)["']e["']""")]
    private static partial Regex ErrorCell();

    // A formula of the type "str" with an empty value has been calculated, and gave "".
    [GeneratedRegex(
        """(?<cell><(?<prefix>(?:\w+:)?)c(?: (?![^<>]*\bt=["']str)[^<>]*)?><\k<prefix>f\b[^<>]*(?:/>|>[^<]*</\k<prefix>f>))(?:<\k<prefix>v ?/>|<\k<prefix>v></\k<prefix>v>)?(?=</\k<prefix>c>)"""
    )]
    private static partial Regex UncalculatedCell();

    [GeneratedRegex("""(<(?:\w+:)?workbookPr (?:[^<>]{0,1000} )?date1904=)["']true["']""")]
    private static partial Regex Dates1904();

    [GeneratedRegex(@"<(?:\w+:)?col [^<>]*/>")]
    private static partial Regex ColumnFormat();
}
