using System.Runtime.InteropServices;

namespace Sep2.Fleet;

public readonly record struct ModeSetting(Mode Mode, ModeValue Value)
{
    /// <summary>Whether it stops all power.</summary>
    public bool IsOff => Value is ModeValue.Switch(false) && Mode.OffSwitches.Contains(Mode);

    /// <summary>Whether it only holds power back, and so may be binding.</summary>
    public bool IsLimitOrOff => Mode.Limits is not null || IsOff;
}

/// <summary>Modes with their values, each at most once, compared by content.</summary>
public sealed class ModeSet : IEquatable<ModeSet>
{
    private readonly UInt128 _modes;

    /// <param name="settings">Of two for one mode, the first counts.</param>
    public ModeSet(IEnumerable<ModeSetting> settings)
    {
        var distinct = settings.ToArray();
        var count = 0;
        foreach (var setting in distinct)
        {
            if (!Contains(setting.Mode))
            {
                _modes |= setting.Mode.Bit;
                distinct[count++] = setting;
            }
        }

        Array.Resize(ref distinct, count);
        distinct.AsSpan().Sort((one, other) => one.Mode.Ordinal - other.Mode.Ordinal);
        Settings = ImmutableCollectionsMarshal.AsImmutableArray(distinct);
    }

    public static ModeSet Empty { get; } = new([]);

    public ImmutableArray<ModeSetting> Settings { get; }

    public IEnumerable<Mode> Modes => Settings.Select(setting => setting.Mode);

    public bool IsEmpty => Settings.IsEmpty;

    public ModeValue? this[Mode mode]
    {
        get
        {
            foreach (var setting in Settings)
            {
                if (setting.Mode == mode)
                {
                    return setting.Value;
                }
            }

            return null;
        }
    }

    public ModeSetting? Find(Mode mode) => this[mode] is { } value ? new(mode, value) : null;

    public bool Contains(Mode mode) => (_modes & mode.Bit) != 0;

    public bool Limits(PowerFlow flow)
    {
        foreach (var setting in Settings)
        {
            if (setting.Mode.Limits == flow)
            {
                return true;
            }
        }

        return false;
    }

    public bool SharesModeWith(ModeSet other) => (_modes & other._modes) != 0;

    public bool HasSameModesAs(ModeSet other) => _modes == other._modes;

    public ModeSet Where(Func<ModeSetting, bool> keep) => Settings.All(keep) ? this : new(Settings.Where(keep));

    /// <summary>These settings, and those of <paramref name="fallback"/> for the other modes.</summary>
    public ModeSet Over(ModeSet fallback) => new(Settings.Concat(fallback.Settings));

    public bool Equals(ModeSet? other) => other is not null && Settings.SequenceEqual(other.Settings);

    public override bool Equals(object? obj) => Equals(obj as ModeSet);

    public override int GetHashCode() => _modes.GetHashCode();

    public override string ToString() =>
        IsEmpty ? "no modes" : string.Join(", ", Settings.Select(setting => $"{setting.Mode}={setting.Value}"));
}
