namespace Sep2.Admin;

/// <summary>A parameter that is one number of one mode.</summary>
/// <param name="Scale">The mode's number for a 1 in the file.</param>
internal sealed record NumberParameter(string Name, Mode Mode, decimal Scale);

/// <summary>The names in EPRI's Common File Format that reading and writing both go through in turn.</summary>
internal static class CommonFormat
{
    /// <summary>The percentage that is one per unit.</summary>
    public const decimal PerUnit = 100;

    public static readonly NumberParameter[] EnterService =
    [
        new("ES_V_LOW", Mode.EsLowVoltPct, PerUnit),
        new("ES_V_HIGH", Mode.EsHighVoltPct, PerUnit),
        new("ES_F_LOW", Mode.EsLowFreqHz, 1),
        new("ES_F_HIGH", Mode.EsHighFreqHz, 1),
        new("ES_DELAY", Mode.EsDelaySeconds, 1),
        new("ES_RANDOMIZED_DELAY", Mode.EsRandomDelaySeconds, 1),
        new("ES_RAMP_RATE", Mode.EsRampSeconds, 1),
    ];

    public static readonly string[] Droop = ["PF_DBOF", "PF_DBUF", "PF_KOF", "PF_KUF", "PF_OLRT"];

    public static readonly (string X, string Y)[] VoltVar =
    [
        .. Enumerable.Range(1, 4).Select(n => ($"QV_CURVE_V{n}", $"QV_CURVE_Q{n}")),
    ];

    public static readonly (string X, string Y)[] VoltWatt =
    [
        .. Enumerable.Range(1, 2).Select(n => ($"PV_CURVE_V{n}", $"PV_CURVE_P{n}")),
    ];

    /// <summary>In the order of rising power, as all lists of points here.</summary>
    public static readonly (string X, string Y)[] WattVarLoad =
    [
        .. Enumerable.Range(1, 3).Reverse().Select(n => ($"QP_CURVE_P{n}_LOAD", $"QP_CURVE_Q{n}_LOAD")),
    ];

    public static readonly (string X, string Y)[] WattVarGeneration =
    [
        .. Enumerable.Range(1, 3).Select(n => ($"QP_CURVE_P{n}_GEN", $"QP_CURVE_Q{n}_GEN")),
    ];

    /// <summary>Whether the number is a share of NP_P_MAX_CHARGE. Other active powers are shares of NP_P_MAX.</summary>
    public static bool IsShareOfCharging(string name, decimal number) =>
        number < 0 && (name == VoltWatt[^1].Y || Array.Exists(WattVarLoad, point => point.X == name));
}
