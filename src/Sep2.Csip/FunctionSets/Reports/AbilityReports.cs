using System.Collections.Immutable;

namespace Sep2.Csip;

/// <summary>What DERCapability and DERSettings mean. They name the same amounts with different prefixes.</summary>
internal static class AbilityReports
{
    private static readonly string[] RatingNames =
    [
        "MaxW",
        "MaxChargeRateW",
        "MaxDischargeRateW",
        "MaxVA",
        "MaxVar",
        "MaxVarNeg",
        "MaxWh",
        "VNom",
    ];

    public static WholeReport.Abilities Of(DERCapability report, ReportValues values)
    {
        var modes = ModeNumbers.Decode(
            values.Edition,
            report.ModesSupported,
            report.ModesSupported2,
            report.DoeModesSupported,
            report.VppModesSupported
        );
        return Amounts("rtg", values, modes) with
        {
            DerType = ReportCodes.DerType(report.Type, values.Edition),
            NormalCategory = ReportCodes.NormalCategory(report.RtgNormalCategory),
            AbnormalCategory = ReportCodes.AbnormalCategory(report.RtgAbnormalCategory),
            ModeBitmaps = InHex(
                ("modesSupported", report.ModesSupported),
                ("modesSupported2", report.ModesSupported2),
                ("doeModesSupported", report.DoeModesSupported),
                ("vppModesSupported", report.VppModesSupported)
            ),
            OverExcitedPF = values.PowerFactor("rtgOverExcitedPF", "Signed"),
            OverExcitedW = values.Amount("rtgOverExcitedW"),
            UnderExcitedPF = values.PowerFactor("rtgUnderExcitedPF", "Signed"),
            UnderExcitedW = values.Amount("rtgUnderExcitedW"),
            ReactiveSusceptanceS = values.Amount("rtgReactiveSusceptance"),
            Impossible = values.Impossible,
        };
    }

    public static WholeReport.Abilities Of(DERSettings report, ReportValues values)
    {
        var bitmaps = InHex(
            ("modesEnabled", report.ModesEnabled),
            ("modesEnabled2", report.ModesEnabled2),
            ("doeModesEnabled", report.DoeModesEnabled),
            ("vppModesEnabled", report.VppModesEnabled)
        );
        ImmutableArray<Mode>? Modes(Func<byte[]?, byte[]?> chosen) =>
            bitmaps is null
                ? null
                : ModeNumbers.Decode(
                    values.Edition,
                    chosen(report.ModesEnabled) ?? [],
                    chosen(report.ModesEnabled2),
                    chosen(report.DoeModesEnabled),
                    chosen(report.VppModesEnabled)
                );

        return Amounts("set", values, Modes(bitmap => bitmap)) with
        {
            Updated = values.Time("updatedTime", report.UpdatedTime),
            DisabledModes = Modes(Inverted),
            ModeBitmaps = bitmaps,
            MinWh = values.Amount("setMinWh"),
            ReferenceV = values.Amount("setVRef"),
            ReferenceOffsetV = values.Amount("setVRefOfs"),
            GradWPct = values.Setting("setGradW", report.SetGradW, Mode.GradWPct),
            SoftGradWPct = values.Setting("setSoftGradW", report.SetSoftGradW, Mode.SoftGradWPct),
            EsDelaySeconds = values.Setting("setESDelay", report.SetESDelay, Mode.EsDelaySeconds),
            EsRandomDelaySeconds = values.Setting(
                "setESRandomDelay",
                report.SetESRandomDelay,
                Mode.EsRandomDelaySeconds
            ),
            EsRampSeconds = values.Setting("setESRampTms", report.SetESRampTms, Mode.EsRampSeconds),
            EsHighFreqHz = values.Setting("setESHighFreq", report.SetESHighFreq, Mode.EsHighFreqHz),
            EsLowFreqHz = values.Setting("setESLowFreq", report.SetESLowFreq, Mode.EsLowFreqHz),
            EsHighVoltPct = values.Setting("setESHighVolt", report.SetESHighVolt, Mode.EsHighVoltPct),
            EsLowVoltPct = values.Setting("setESLowVolt", report.SetESLowVolt, Mode.EsLowVoltPct),
            GenConnect = report.SetGenConnect,
            StorConnect = report.SetStorConnect,
            Impossible = values.Impossible,
        };
    }

    private static WholeReport.Abilities Amounts(string prefix, ReportValues values, ImmutableArray<Mode>? modes)
    {
        values.RequireMultipliers([.. RatingNames.Select(name => prefix + name)]);
        var ratings = new Ratings
        {
            MaxW = values.Amount(prefix + "MaxW"),
            MaxChargeW = values.Magnitude(prefix + "MaxChargeRateW"),
            MaxDischargeW = values.Amount(prefix + "MaxDischargeRateW"),
            MaxVA = values.Amount(prefix + "MaxVA"),
            MaxVar = values.Amount(prefix + "MaxVar"),
            MaxVarNeg = values.Magnitude(prefix + "MaxVarNeg"),
            MaxWh = values.Amount(prefix + "MaxWh"),
            NominalV = values.Amount(prefix + "VNom"),
        };
        return new(new ReportedFacts.Abilities(ratings, modes))
        {
            MaxA = values.Amount(prefix + "MaxA"),
            MaxAh = values.Amount(prefix + "MaxAh"),
            MaxChargeVA = values.Amount(prefix + "MaxChargeRateVA"),
            MaxDischargeVA = values.Amount(prefix + "MaxDischargeRateVA"),
            MaxV = values.Amount(prefix + "MaxV"),
            MinV = values.Amount(prefix + "MinV"),
            MinPFOverExcited = values.PowerFactor(prefix + "MinPFOverExcited"),
            MinPFUnderExcited = values.PowerFactor(prefix + "MinPFUnderExcited"),
            MinPF = values.PowerFactor(prefix + "MinPF", "2013"),
            MinPFNeg = values.PowerFactor(prefix + "MinPFNeg", "2013"),
        };
    }

    // Clients leave out leading zeros, and those bits are off too.
    private static byte[]? Inverted(byte[]? bitmap) =>
        bitmap is null
            ? null
            :
            [
                .. new byte[sizeof(uint)]
                    .Concat(bitmap)
                    .Select(bits => (byte)~bits),
            ];

    private static Dictionary<string, string>? InHex(params (string Element, byte[]? Bits)[] bitmaps)
    {
        var sent = bitmaps
            .Where(bitmap => bitmap.Bits is not null)
            .ToDictionary(bitmap => bitmap.Element, bitmap => Convert.ToHexString(bitmap.Bits!));
        return sent.Count == 0 ? null : sent;
    }
}
