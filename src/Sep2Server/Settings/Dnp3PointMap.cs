using System.Globalization;
using System.Text.RegularExpressions;
using Sep2.Admin;
using Sep2.Dnp3;
using Sep2.Fleet;
using Sep2.Pki;
using Sep2.Stations;

namespace Sep2Server.Settings;

internal enum PointMapDecimalMark
{
    Point,
    Comma,
}

/// <summary>The points of a DNP3 station from a spreadsheet, or what is wrong with it.</summary>
/// <param name="Fault">Names the rows and their causes. It is null if the points can be used.</param>
internal sealed partial record Dnp3PointMap(IReadOnlyList<Dnp3Point> Points, IReadOnlyList<string> Notes, string? Fault)
{
    public const int MaxPoints = 10_000;

    private const int MaxBytes = 16 << 20;
    private const int MaxProblemsShown = 20;

    public static Dnp3PointMap Load(string path, PointMapDecimalMark? mark)
    {
        try
        {
            return new FileInfo(path).Length > MaxBytes
                ? new([], [], $"A point map has at most {MaxBytes >> 20} MiB.")
                : Read(File.ReadAllBytes(path), mark);
        }
        catch (Exception cause) when (cause is IOException or UnauthorizedAccessException)
        {
            return new([], [], $"The file cannot be read: {cause.Message}");
        }
    }

    public static Dnp3PointMap Read(byte[] file, PointMapDecimalMark? mark)
    {
        PointMapSheet sheet;
        try
        {
            sheet = PointMapSheet.Read(file, mark is null ? null : mark == PointMapDecimalMark.Comma);
        }
        catch (FleetException refusal)
        {
            return new([], [], Printable(refusal.Message));
        }

        if (sheet.Rows.Count > MaxPoints)
        {
            return new([], [], $"A station has at most {MaxPoints} points.");
        }

        List<(int Row, string Cause)> problems = [.. sheet.Problems];
        Dictionary<(PointType, ushort), (int Row, Dnp3Point Point)> points = [];
        foreach (var row in sheet.Rows)
        {
            try
            {
                var point = PointOf(row);
                if (!points.TryAdd(point.Address, (row.Number, point)))
                {
                    problems.Add((row.Number, $"Row {points[point.Address].Row} has this type and index already."));
                }
            }
            catch (FormatException wrong)
            {
                problems.Add((row.Number, wrong.Message));
            }
        }

        return new(
            [.. points.Values.Select(item => item.Point).OrderBy(point => point.Address)],
            [.. sheet.Notes.Select(Printable)],
            problems.Count == 0 ? null : Printable(Summary(problems))
        );
    }

    private static string Printable(string text) => PeerText.Printable(text, int.MaxValue);

    private static string Summary(List<(int Row, string Cause)> problems)
    {
        var shown = problems
            .OrderBy(problem => problem.Row)
            .Take(MaxProblemsShown)
            .Select(problem => $"Row {problem.Row}: {problem.Cause}");
        var rest =
            problems.Count > MaxProblemsShown ? $" There are {problems.Count - MaxProblemsShown} more problems." : "";
        return string.Join(' ', shown) + rest;
    }

    private static Dnp3Point PointOf(PointMapRow row)
    {
        var index = IndexPattern().Match(row.Index ?? "");
        if (
            !index.Success
            || !ushort.TryParse(index.Groups["number"].ValueSpan, CultureInfo.InvariantCulture, out var number)
        )
        {
            throw new FormatException("Its index is a number from 0 to 65535, alone or as in AI12.");
        }

        var (type, prefix) = (TypeOf(row.Type), TypeOf(index.Groups["type"].Value));
        if (type is not null && prefix is not null && type != prefix)
        {
            throw new FormatException("Its type and its index name different types.");
        }

        // Whether a row reads a limit or sets it must not be a guess.
        var point = new StationPointSettings
        {
            Type = type
                ?? prefix
                ?? throw new FormatException(
                    "It has no type. Give one in the column 'type', or in the index as in AI12."
                ),
            Address = number,
            Value = row.Value,
            Device = row.Device,
            Scale = row.Scale ?? 1,
            Deadband = row.Deadband,
            Class = row.Class,
            Variation = row.Variation,
            EventVariation = row.EventVariation,
        }.ToDnp3Point();
        return (point.Fault() ?? FaultOfUnit(row.Unit, point)) is { } fault ? throw new FormatException(fault) : point;
    }

    private static PointType? TypeOf(string? text) =>
        string.Concat((text ?? "").Where(char.IsLetter)).ToUpperInvariant() switch
        {
            "" when string.IsNullOrEmpty(text) => null,
            "BI" or "BINARYINPUT" => PointType.BinaryInput,
            "BO" or "BINARYOUTPUT" => PointType.BinaryOutput,
            "C" or "CI" or "CTR" or "COUNTER" => PointType.Counter,
            "AI" or "ANALOGINPUT" => PointType.AnalogInput,
            "AO" or "ANALOGOUTPUT" => PointType.AnalogOutput,
            _ => throw new FormatException(
                "Its type is binary-input, binary-output, counter, analog-input or analog-output, or else BI, BO, C, AI or AO."
            ),
        };

    // A row that says kW beside a scale of 1 would be wrong by a thousand.
    private static string? FaultOfUnit(string? written, Dnp3Point point)
    {
        var unit = written?.ToUpperInvariant() switch
        {
            "WATT" or "WATTS" => "W",
            "VARS" => "var",
            "PERCENT" => "%",
            "VOLT" or "VOLTS" => "V",
            "AMP" or "AMPS" => "A",
            _ => written,
        };
        return unit is null || point.Unit.Length == 0 || unit.Equals(point.Unit, StringComparison.OrdinalIgnoreCase)
            ? null
            : $"The unit of {point.Value} is {point.Unit}. Write that, and give the wire's step as the scale, such as 1000 for kW.";
    }

    [GeneratedRegex(@"^((?<type>[A-Za-z]+)[ _:-]?)?(?<number>[0-9]+)([.,]0{1,2})?$")]
    private static partial Regex IndexPattern();
}
