using System.Globalization;
using System.Text.RegularExpressions;

namespace Sep2.SunSpec;

/// <summary>
/// How a model keeps several sets of values, such as curves, of which one is active. Model 126 switches between its
/// slots; the 700 models adopt one into the first. A value is named within its slot, like <c>Pt[1].V</c>.
/// </summary>
/// <param name="Request">The point that takes the number of the slot to make active.</param>
/// <param name="Result">The point that says how an adoption ended. Null for a model that switches.</param>
/// <param name="Fallback">The point that names the slot for after the timer, which must stay as it is.</param>
internal sealed partial record SlotLayout(
    string Group,
    string Count,
    string Request,
    string? Result,
    string Enable,
    string Fallback
)
{
    public const int AdoptionCompleted = 1;
    public const int AdoptionFailed = 2;

    private static readonly SlotLayout Curves = new("Crv", "NCrv", "AdptCrvReq", "AdptCrvRslt", "Ena", "RvrtCrv");
    private static readonly SlotLayout TripCurves = Curves with { Count = "NCrvSet" };
    private static readonly SlotLayout Droops = new("Ctl", "NCtl", "AdptCtlReq", "AdptCtlRslt", "Ena", "RvrtCtl");
    private static readonly SlotLayout OlderCurves = new("curve", "NCrv", "ActCrv", null, "ModEna", "RvrtCrv");

    public bool Adopts => Result is not null;

    /// <summary>Null for a model without slots.</summary>
    public static SlotLayout? Of(int model) =>
        model switch
        {
            126 => OlderCurves,
            705 or 706 or 712 => Curves,
            >= 707 and <= 710 => TripCurves,
            711 => Droops,
            _ => null,
        };

    public string Prefix(int slot) => $"{Group}[{slot}].";

    public int ActiveSlot(ModelBlock block) => Adopts ? 1 : (int)(block[Request] ?? 0);

    public Dictionary<string, double> ActiveValues(ModelBlock block) => Values(block, ActiveSlot(block));

    /// <summary>A slot's settings, without the curve points that lie beyond their curve's end.</summary>
    public Dictionary<string, double> Values(ModelBlock block, int slot)
    {
        var (prefix, values) = (Prefix(slot), new Dictionary<string, double>());
        foreach (
            var point in block.Points.Where(point =>
                point.Writable && point.Name.StartsWith(prefix, StringComparison.Ordinal)
            )
        )
        {
            var name = point.Name[prefix.Length..];
            var isUnused =
                CurvePointName().Match(name) is { Success: true } match
                && int.Parse(match.Groups["index"].Value, CultureInfo.InvariantCulture)
                    > values.GetValueOrDefault(match.Groups["curve"].Value + "ActPt");
            if (!isUnused && block.ValueOf(point) is { } value)
            {
                values[name] = value;
            }
        }

        return values;
    }

    /// <summary>The slot to write, or 0 if there is none. It is the active one only where a model that switches has no other.</summary>
    public int FreeSlot(ModelBlock block)
    {
        var active = ActiveSlot(block);
        return Enumerable
            .Range(1, (int)(block[Count] ?? 0))
            .TakeWhile(slot => block.Points.Any(point => point.Name.StartsWith(Prefix(slot), StringComparison.Ordinal)))
            .Where(slot =>
                block[Prefix(slot) + "ReadOnly"] != 1 && slot != block[Fallback] && (slot != active || !Adopts)
            )
            .OrderBy(slot => slot == active)
            .FirstOrDefault();
    }

    [GeneratedRegex(@"^(?<curve>\w+\.)?(Pt\[(?<index>\d+)\]\.\w+|(V|VAr)(?<index>\d+))$")]
    private static partial Regex CurvePointName();
}
