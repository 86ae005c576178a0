namespace Sep2.Csip;

internal static class CurveWriter
{
    /// <summary>Whether the edition has everything that gives the curve its meaning.</summary>
    public static bool Carries(Edition edition, Curve curve) =>
        (curve.Mode != Mode.WattPF || SepXml.Supports(edition, typeof(CurveData), nameof(CurveData.Excitation)))
        && (curve.VRefPct is null or 100 || SepXml.Supports(edition, typeof(DERCurve), nameof(DERCurve.VRef)))
        && (
            curve.AutonomousVRefSeconds is null
            || SepXml.Supports(edition, typeof(DERCurve), nameof(DERCurve.AutonomousVRefEnable))
        )
        && (curve.Of != CurveBase.AvailableW || !edition.IsBefore2018());

    public static DERCurve Write(Curve curve, Edition edition, byte[] mrid)
    {
        var x = Decimals(curve.Points.Select(point => point.X));
        var y = Decimals(curve.Points.Select(point => point.Y));
        var wire = new DERCurve
        {
            MRID = mrid,
            Description = curve.Description ?? curve.Id.ToString(),
            CreationTime = curve.Created.Time.ToUnixTimeSeconds(),
            CurveType = ModeNumbers.CurveType(curve.Mode, edition),
            OpenLoopTms = (ushort?)(curve.OpenLoopSeconds * 100),
            RampIncTms = (ushort?)(curve.RampUpPctPerSecond * 100),
            RampDecTms = (ushort?)(curve.RampDownPctPerSecond * 100),
            RampPT1Tms = (ushort?)(curve.FilterSeconds * 100),
            VRef = (ushort?)(curve.VRefPct * 100),
            AutonomousVRefEnable = curve.AutonomousVRefSeconds is null ? null : true,
            AutonomousVRefTimeConstant = (uint?)(curve.AutonomousVRefSeconds * 100),
            XMultiplier = (sbyte)-x,
            YMultiplier = (sbyte)-y,
            YRefType = CurveRules.BaseOf(curve) switch
            {
                CurveBase.MaxW => 1,
                CurveBase.MaxVar => 2,
                CurveBase.AvailableVar => 3,
                CurveBase.AvailableW => 7,
                _ => CurveRules.YIsVoltage(curve.Mode) ? (byte)4 : (byte)0,
            },
        };
        wire.CurveData.AddRange(
            curve.Points.Select(point => new CurveData
            {
                Xvalue = Shift(point.X, x),
                Yvalue = Shift(point.Y, y),
                Excitation = point.Excitation is { } excitation ? excitation == Excitation.Under : null,
            })
        );
        return wire;
    }

    private static int Decimals(IEnumerable<decimal> values) =>
        Enumerable
            .Range(0, CurveRules.MaxDecimals + 1)
            .First(decimals => values.All(value => value == decimal.Round(value, decimals)));

    private static int Shift(decimal value, int decimals) => (int)(value * (decimal)Math.Pow(10, decimals));
}
