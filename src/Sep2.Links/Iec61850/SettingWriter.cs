using Sep2.Iec61850;

namespace Sep2.Links;

/// <summary>Writes the DRCT settings that the timeline asks for, and afterwards puts back what it found.</summary>
internal sealed class SettingWriter(LinkedDevice device, PlantClient plant)
{
    private readonly Dictionary<DrctSetting, double> _confirmed = [];

    // WMax stands in for a schedule of limits.
    private readonly DrctSetting[] _settings =
    [
        .. new[] { DrctSetting.WMax, DrctSetting.OutPFSet, DrctSetting.VRef }
            .Intersect(plant.Settings)
            .Where(setting => setting != DrctSetting.WMax || !plant.Groups.ContainsKey(ScheduleKind.Limit)),
    ];

    public static IEnumerable<Mode> AllModes => Enum.GetValues<DrctSetting>().SelectMany(ModesOf);

    public IEnumerable<Mode> Modes => _settings.SelectMany(ModesOf);

    // WMax may be an installer's, so it counts as ours only if it holds a limit that we may have written.
    public async Task AssumeSentAsync(IReadOnlyList<ModeSet> maybeSent, CancellationToken cancel)
    {
        const DrctSetting wMax = DrctSetting.WMax;
        if (!_settings.Contains(wMax) || device.Recall<double?>(MemoryOf(wMax)) is not null)
        {
            return;
        }

        var present = (await plant.ReadSettingsAsync(cancel)).GetValueOrDefault(wMax);
        var limits = maybeSent.Select(set => ValueOf(wMax, set.Where(limit => ModesOf(wMax).Contains(limit.Mode))));

        // The device may have rounded the limit down to a whole watt, or to a float of 32 bits.
        if (limits.OfType<double>().Any(limit => Math.Abs(limit - present) < Math.Max(1, limit * 1e-6)))
        {
            device.Remember<double?>(MemoryOf(wMax), 0);
            await device.NoteAsync("The value that WMax had before a limit was lost, so it is released to the rating.");
        }
    }

    public async Task FollowAsync(ControlCycle cycle, CancellationToken cancel)
    {
        foreach (var setting in _settings.TakeWhile(_ => !cycle.IsOutdated))
        {
            var modes = ModesOf(setting);
            try
            {
                var wanted = ValueOf(setting, cycle.Present.Where(present => modes.Contains(present.Mode)));
                if (await TryWriteAsync(setting, wanted, cancel))
                {
                    Array.ForEach(modes, cycle.Confirm);
                }
                else
                {
                    cycle.HoldBack(modes);
                }
            }
            catch (Exception failure) when (failure is RefusedException or ArgumentException)
            {
                Array.ForEach(modes, mode => cycle.Reject(mode, failure.Message));
            }
        }
    }

    private static string MemoryOf(DrctSetting setting) => $"found{setting}";

    private static Mode[] ModesOf(DrctSetting setting) =>
        setting switch
        {
            DrctSetting.WMax => ScheduleWriter.LimitModes,
            DrctSetting.OutPFSet => [Mode.FixedPFInjectW],
            DrctSetting.VRef => [Mode.TargetV],
            _ => [],
        };

    private double? ValueOf(DrctSetting setting, ModeSet modes) =>
        modes.Settings switch
        {
            [] => null,
            [{ Value: ModeValue.FixedPowerFactor(var pf, var excitation) }] => (double)pf
                * (
                    excitation
                    == Excitation.Under
                    == (device.Link.SettingsAs<Iec61850Settings>().PositiveIsUnderExcited == true)
                        ? 1
                        : -1
                ),
            [var only] when setting == DrctSetting.VRef => (double)only.Number(),
            _ => (double?)modes.LimitOn(PowerFlow.Injection, device.Entry.PercentBases()),
        };

    /// <returns>False if the value must wait, because what it replaces could not be stored.</returns>
    private async Task<bool> TryWriteAsync(DrctSetting setting, double? wanted, CancellationToken cancel)
    {
        var memory = MemoryOf(setting);
        var found = device.Recall<double?>(memory);
        if (wanted is null ? found is null : _confirmed.TryGetValue(setting, out var held) && held == wanted)
        {
            return true;
        }

        var present = (await plant.ReadSettingsAsync(cancel)).GetValueOrDefault(setting);
        await device.RememberAsync<double?>(memory, found ?? present);
        var isNeverSet = present == 0 && found is null;
        var restrains = setting == DrctSetting.WMax && (isNeverSet || wanted <= present);
        if (wanted is not null && !restrains && device.RecallStored<double?>(memory) is null)
        {
            device.Remember(memory, found);
            return false;
        }

        // What read 0 was never set, and 0 W or a power factor of 0 would be no release.
        var value = wanted
            ?? (
                found != 0
                    ? found
                    : setting switch
                    {
                        DrctSetting.WMax => device.Entry.PercentBases().MaxW,
                        DrctSetting.OutPFSet => 1,
                        _ => 0,
                    }
            )
            ?? throw new RefusedException("WMax cannot be released, since the device has no rating");
        _confirmed.Remove(setting);
        if (wanted is not null || present != value)
        {
            await plant.WriteSettingAsync(setting, value, cancel);
        }

        if (wanted is null)
        {
            await device.RememberAsync<double?>(memory, null);
        }
        else
        {
            _confirmed[setting] = value;
        }

        return true;
    }
}
