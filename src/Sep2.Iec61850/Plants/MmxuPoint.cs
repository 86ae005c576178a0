namespace Sep2.Iec61850;

/// <summary>Where an MMXU keeps a measurand.</summary>
/// <param name="Path">Below <c>MMXU$MX</c>.</param>
internal sealed record MmxuPoint(string Path, Measurand Measurand, MeasuredPhase Phase)
{
    public static IReadOnlyList<MmxuPoint> All { get; } =
    [
        new("TotW", Measurand.W, MeasuredPhase.Total),
        new("TotVAr", Measurand.Var, MeasuredPhase.Total),
        new("TotVA", Measurand.VA, MeasuredPhase.Total),
        new("TotPF", Measurand.PF, MeasuredPhase.Total),
        new("Hz", Measurand.Hz, MeasuredPhase.Total),
        new("PPV$phsAB", Measurand.V, MeasuredPhase.AB),
        new("PPV$phsBC", Measurand.V, MeasuredPhase.BC),
        new("PPV$phsCA", Measurand.V, MeasuredPhase.CA),
        .. Wye("PhV", Measurand.V),
        .. Wye("PNV", Measurand.V),
        .. Wye("A", Measurand.A),
        new("A$neut", Measurand.A, MeasuredPhase.Neutral),
        .. Wye("W", Measurand.W),
        .. Wye("VAr", Measurand.Var),
        .. Wye("VA", Measurand.VA),
        .. Wye("PF", Measurand.PF),
    ];

    /// <summary>The analogue value: of an MV for a total, and of a CMV for a phase.</summary>
    public string Magnitude => Phase == MeasuredPhase.Total ? "mag" : "cVal$mag";

    private static MmxuPoint[] Wye(string name, Measurand measurand) =>
        [
            new($"{name}$phsA", measurand, MeasuredPhase.A),
            new($"{name}$phsB", measurand, MeasuredPhase.B),
            new($"{name}$phsC", measurand, MeasuredPhase.C),
        ];
}
