using System.Collections.Immutable;
using static Sep2.Fleet.Mode;

namespace Sep2.Csip;

/// <summary>The numbers of curve types and of the bits in mode bitmaps, which differ between editions. Each is its index here.</summary>
internal static class ModeNumbers
{
    private static readonly Mode[] RideThroughs =
    [
        HfrtMayTrip,
        HfrtMustTrip,
        HvrtMayTrip,
        HvrtMomentaryCessation,
        HvrtMustTrip,
        LfrtMayTrip,
        LfrtMustTrip,
        LvrtMayTrip,
        LvrtMomentaryCessation,
        LvrtMustTrip,
    ];

    private static readonly Mode[] DraftRideThroughs =
    [
        LvrtMomentaryCessation,
        LvrtMustTrip,
        HvrtMomentaryCessation,
        HvrtMustTrip,
        LfrtMustTrip,
        HfrtMustTrip,
    ];

    private static readonly Mode[] Curves2018 = [FreqWatt, .. RideThroughs, VoltVar, VoltWatt, WattPF, WattVar];
    private static readonly Mode[] Curves2013 = [VoltVar, FreqWatt, WattPF, VoltWatt];
    private static readonly Mode[] CurvesDraft = [.. Curves2013, .. DraftRideThroughs, WattVar];

    private static readonly Mode?[] Bits2018 =
    [
        null,
        null,
        Connect,
        Energize,
        FixedPFAbsorbW,
        FixedPFInjectW,
        FixedVarPct,
        FixedWPct,
        FreqDroop,
        FreqWatt,
        .. RideThroughs,
        MaxLimWPct,
        TargetVar,
        TargetW,
        VoltVar,
        VoltWatt,
        WattPF,
        WattVar,
    ];

    private static readonly Mode?[] Bits2023 =
    [
        .. Bits2018,
        DeltaVar,
        DeltaW,
        FixedVPct,
        GridConnectPermit,
        IslandPermit,
    ];

    private static readonly Mode?[] BitsDraft =
    [
        VoltVar,
        FreqWatt,
        FreqDroop,
        WattPF,
        VoltWatt,
        .. DraftRideThroughs,
        Connect,
        Energize,
        MaxLimWPct,
        FixedVarPct,
        FixedPFInjectW,
        FixedWPct,
        TargetW,
        TargetVar,
        null,
        null,
        WattVar,
    ];

    private static readonly Mode?[] Bits2013 = [.. Curves2013, .. new Mode?[8], FixedWPct, FixedVarPct, FixedPFInjectW];

    private static readonly Mode?[] ModesSupported2Bits =
    [
        MaxLimPctVAAbsorb,
        MaxLimPctVAInject,
        MaxLimPctVarAbsorb,
        MaxLimPctVarInject,
        MaxLimPctWAbsorb,
        MaxLimVarAbsorb,
        MaxLimVarInject,
        MaxLimWAbsorb,
        MaxLimWInject,
        TargetV,
    ];

    private static readonly Mode?[] DoeBits = [ExpLimW, ImpLimW, GenLimW, LoadLimW];

    public static byte CurveType(Mode mode, Edition edition) =>
        checked(
            (byte)
                Array.IndexOf(
                    edition switch
                    {
                        Edition.Sep2013 => Curves2013,
                        Edition.Sep204 => CurvesDraft,
                        _ => Curves2018,
                    },
                    mode
                )
        );

    public static ImmutableArray<Mode> Decode(Edition edition, byte[] modes, byte[]? second, byte[]? doe, byte[]? vpp)
    {
        var bits = edition switch
        {
            Edition.Sep2013 => Bits2013,
            Edition.Sep204 => BitsDraft,
            Edition.Sep2023 => Bits2023,
            _ => Bits2018,
        };
        return
        [
            .. Set(bits, modes),
            .. Set(ModesSupported2Bits, second),
            .. Set(DoeBits, doe),
            .. Set([StorageTargetW], vpp),
        ];
    }

    private static IEnumerable<Mode> Set(Mode?[] bits, byte[]? bitmap) =>
        bits.Where((_, bit) => bitmap.HasBit(bit)).OfType<Mode>();
}
