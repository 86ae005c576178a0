using System.Globalization;

namespace Sep2Server.Tests.Precedence.Proof;

/// <summary>An event as a plain client holds it. Times are Unix seconds.</summary>
internal sealed class PlainEvent(XElement control, string program)
{
    public string Mrid { get; } = control.Text("mRID")!;

    public string Program => program;

    public string Content { get; } = ContentOf(control);

    public long Created { get; } = control.Number("creationTime");

    public long Start { get; } = control.Number("interval/start");

    /// <summary>The client brings it forward when it gives the event up.</summary>
    public long End { get; set; } = control.Number("interval/start") + control.Number("interval/duration");

    public long Primacy { get; set; }

    public Dictionary<string, double> Modes { get; } = ModesOf(control);

    /// <summary>All that must never change.</summary>
    public static string ContentOf(XElement control) =>
        $"{control.Text("creationTime")} {control.Find("interval")!.Flat()} {control.Find("DERControlBase")!.Flat()}";

    /// <summary>By the element's name: watts, hundredths of a percent, or 0 and 1.</summary>
    public static Dictionary<string, double> ModesOf(XElement control) =>
        control.Find("DERControlBase")!.Elements().ToDictionary(mode => mode.Name.LocalName, NumberOf);

    public bool ConflictsWith(PlainEvent other, long now) =>
        Math.Max(now, Math.Max(Start, other.Start)) < Math.Min(End, other.End)
        && Modes.Keys.Any(other.Modes.ContainsKey);

    private static double NumberOf(XElement mode) =>
        mode switch
        {
            { HasElements: true } => mode.Number("value") * Math.Pow(10, mode.Number("multiplier")),
            { Value: "true" } => 1,
            { Value: "false" } => 0,
            _ => double.Parse(mode.Value, CultureInfo.InvariantCulture),
        };
}
