using System.CommandLine;
using Sep2Server.Settings;

namespace Sep2Server.Commands;

internal static class Dnp3PointsCommand
{
    private static readonly string[] Heading =
    [
        "TYPE",
        "INDEX",
        "VALUE",
        "DEVICE",
        "UNIT",
        "SCALE",
        "DEADBAND",
        "CLASS",
        "VARIATION",
        "EVENT VARIATION",
    ];

    public static Command Create()
    {
        var file = new Argument<string>("FILE") { Description = "CSV or xlsx." };
        var mark = OptionRules.Choice<PointMapDecimalMark>("--decimal-mark", "Where the file does not show it.");
        var json = CommonOptions.Json();
        var command = new Command("points", "Check a point map, and print the points that a station would get from it.")
        {
            file,
            mark,
            json,
        };
        command.SetAction(parsed =>
        {
            var map = Dnp3PointMap.Load(
                parsed.GetRequiredValue(file),
                parsed.GetResult(mark) is { Implicit: false } ? parsed.GetValue(mark) : null
            );
            foreach (var note in map.Notes)
            {
                parsed.InvocationConfiguration.Error.WriteLine($"sep2: {note}");
            }

            if (map.Fault is { } fault)
            {
                throw new CommandException(fault);
            }

            var items = map
                .Points.Select(point => new
                {
                    type = point.ToRow(default).Types,
                    point.Definition.Index,
                    point.Value,
                    device = point.Device?.ToString(),
                    point.Unit,
                    point.Scale,
                    point.Deadband,
                    point.Definition.Class,
                    point.Definition.Variation,
                    eventVariation = point.Definition.EventVariation is > 0 and var named ? named : (int?)null,
                })
                .ToList();
            var rows = items.Select(item =>
                Array.ConvertAll<object?, string>(
                    [
                        item.type,
                        item.Index,
                        item.Value,
                        item.device,
                        item.Unit,
                        item.Scale,
                        item.Deadband,
                        item.Class,
                        item.Variation,
                        item.eventVariation,
                    ],
                    cell => $"{cell}"
                )
            );
            parsed.Print(json, new { items }, CommandResults.Columns(rows.Prepend(Heading)));
        });
        return command.WithExamples(("Check a map before a restart", "sep2 dnp3 points map.xlsx"));
    }
}
