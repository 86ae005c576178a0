using System.Numerics;

namespace Sep2.Fleet;

/// <summary>The values of one segment: any of an envelope's four limits, or one share. A fleet has millions, so it holds no references.</summary>
public readonly record struct SegmentValues
{
    // The index of a mode here is part of the stored format. A share's mode never goes with a limit, so they share the four places.
    private static readonly Mode[] Modes =
    [
        Mode.ExpLimW,
        Mode.ImpLimW,
        Mode.GenLimW,
        Mode.LoadLimW,
        Mode.TargetW,
        Mode.FixedWPct,
        Mode.MaxLimWPct,
    ];

    private long First { get; init; }

    private long Second { get; init; }

    private long Third { get; init; }

    private long Fourth { get; init; }

    /// <summary>The limits that an envelope can have.</summary>
    public static ImmutableArray<Mode> EnvelopeModes { get; } = [.. Modes[..4]];

    public bool IsEmpty => Present == 0;

    /// <summary>One bit for each mode that has a value.</summary>
    internal byte Present { get; private init; }

    /// <summary>In whole watts, or in hundredths of a percent.</summary>
    public long? this[Mode mode] => AmountAt(IndexOf(mode));

    /// <param name="amount">Null takes the mode out.</param>
    public SegmentValues With(Mode mode, long? amount) => With(IndexOf(mode), amount);

    public ModeSet ToModes()
    {
        var settings = new ModeSetting[BitOperations.PopCount(Present)];
        for (var (index, count) = (0, 0); index < Modes.Length; index++)
        {
            if (AmountAt(index) is { } amount)
            {
                settings[count++] = Modes[index].Set(Modes[index].IsPercentOfRating ? amount / 100m : amount);
            }
        }

        return new(settings);
    }

    /// <summary>For two sets of an envelope's limits: each limit that either has, at the lower value.</summary>
    internal SegmentValues TightestWith(SegmentValues other)
    {
        var tightest = this;
        for (var index = 0; index < EnvelopeModes.Length; index++)
        {
            if (other.AmountAt(index) is { } amount && !(AmountAt(index) <= amount))
            {
                tightest = tightest.With(index, amount);
            }
        }

        return tightest;
    }

    /// <param name="places">The amount of each present mode, at its index modulo 4. The others are 0.</param>
    internal static SegmentValues Of(byte present, ReadOnlySpan<long> places) =>
        new()
        {
            Present = present,
            First = places[0],
            Second = places[1],
            Third = places[2],
            Fourth = places[3],
        };

    internal static int IndexOf(Mode mode) => Array.IndexOf(Modes, mode);

    internal static IEnumerable<Mode> ModesOf(int present) => Modes.Where((_, index) => (present & (1 << index)) != 0);

    internal long? AmountAt(int index) => (Present & (1 << index)) == 0 ? null : PlaceAt(index);

    /// <summary>0 where neither mode of that place has a value.</summary>
    private long PlaceAt(int index) =>
        (index % 4) switch
        {
            0 => First,
            1 => Second,
            2 => Third,
            _ => Fourth,
        };

    internal SegmentValues With(int index, long? amount)
    {
        var present = (byte)(amount is null ? Present & ~(1 << index) : Present | (1 << index));
        return (index % 4) switch
        {
            0 => this with { Present = present, First = amount ?? 0 },
            1 => this with { Present = present, Second = amount ?? 0 },
            2 => this with { Present = present, Third = amount ?? 0 },
            _ => this with { Present = present, Fourth = amount ?? 0 },
        };
    }
}
