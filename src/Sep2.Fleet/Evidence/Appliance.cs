using System.Text.Json.Serialization;

namespace Sep2.Fleet;

/// <summary>A controllable load in the sense of §14a EnWG, behind a device.</summary>
/// <param name="MaxW">What it draws from the grid at most. For a heat pump, that includes its backup heater.</param>
public sealed record Appliance([property: JsonRequired] ApplianceKind Kind, [property: JsonRequired] double MaxW);

public enum ApplianceKind
{
    HeatPump,
    Cooling,
    Charger,
    Storage,
}
