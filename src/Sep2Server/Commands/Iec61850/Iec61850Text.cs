using System.Globalization;
using System.Text.Json;
using Sep2.Iec61850;
using Sep2.Pki;

namespace Sep2Server.Commands;

/// <summary>Models and values as lines and as JSON.</summary>
internal static class Iec61850Text
{
    public static string Word(Enum value) => JsonNamingPolicy.CamelCase.ConvertName(value.ToString());

    /// <summary>Text of a device or file, made safe for a terminal.</summary>
    public static string Safe(string line) => PeerText.Printable(line, 1000);

    public static string Line(ObjectName name, MmsValue value) =>
        Safe(value.Error is null ? $"{name}  {value}" : $"{name}  failed: {value}");

    public static object Item(ObjectName name, MmsValue value) =>
        new
        {
            name = name.ToString(),
            value = value switch
            {
                { Error: not null } => null,
                { Kind: MmsKind.Boolean } => value.Number != 0,

                // By way of the text, so that a single-precision 0.95 stays 0.95.
                { Number: { } number } when double.IsFinite(number) => double.Parse(
                    value.ToString(),
                    CultureInfo.InvariantCulture
                ),
                _ => (object)value.ToString(),
            },
            error = value.Error is { } error ? Word(error) : null,
        };

    public static object Summary(IedModel model) =>
        new
        {
            name = model.Name is "" ? null : model.Name,
            logicalDevices = model.LogicalDevices.Select(device => new
            {
                device.Name,
                nodes = device.Type.Members.Select(node => node.Name),
            }),
            dataSets = model.DataSets.Select(dataSet => new
            {
                name = dataSet.Name.ToString(),
                members = dataSet.Members.Select(member => member.ToString()),
            }),
            reportControls = model.ReportControls.Select(block => block.ToString()),
        };

    public static IEnumerable<string> Lines(IedModel model) =>
        [
            .. model
                .LogicalDevices.Select(device =>
                    $"Logical device  {device.Name}: {string.Join(' ', device.Type.Members.Select(node => node.Name))}"
                )
                .Select(line => PeerText.Printable(line, 100_000)),
            .. model.DataSets.Select(dataSet =>
                Safe($"Data set        {dataSet.Name}: {dataSet.Members.Count} members")
            ),
            .. model.ReportControls.Select(block => Safe($"Report control  {block}")),
        ];
}
