namespace Sep2Server.Tests.Conformance.CsipAus;

/// <summary>One step of a procedure: modes as the API takes them, and as the client must find them.</summary>
/// <param name="Fields">Further fields of the control.</param>
internal sealed record OrderStep(string Modes, string Served, string Fields = "");

/// <summary>What the procedures order. Those that poll and those that subscribe use the same values.</summary>
internal static class Orders
{
    public static OrderStep AllModes { get; } =
        new(
            """ "expLimW": 2500, "genLimW": 0, "impLimW": 2500, "loadLimW": 0, "energize": false, "connect": false""",
            "opModConnect=false opModEnergize=false opModImpLimW=2500 opModExpLimW=2500 opModGenLimW=0 opModLoadLimW=0"
        );

    public static OrderStep AllLimits { get; } =
        new(
            """ "expLimW": 2500, "genLimW": 0, "impLimW": 2500, "loadLimW": 0""",
            "opModImpLimW=2500 opModExpLimW=2500 opModGenLimW=0 opModLoadLimW=0"
        );

    public static OrderStep Ramped { get; } =
        new(""" "expLimW": 0, "impLimW": 0""", "rampTms=3000 opModImpLimW=0 opModExpLimW=0", """, "rampSeconds": 30""");

    public static OrderStep Gradient { get; } = new(""" "gradWPct": 1""", "setGradW=100");

    public static OrderStep Limit(string mode, int watts) => Of(mode, $"{watts}");

    public static OrderStep Switch(string mode, bool on) => Of(mode, on ? "true" : "false");

    private static OrderStep Of(string mode, string value) =>
        new($""" "{mode}": {value}""", $"opMod{char.ToUpperInvariant(mode[0])}{mode[1..]}={value}");
}
