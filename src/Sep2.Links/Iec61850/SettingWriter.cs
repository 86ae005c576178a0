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

    public async Task FollowAsync(Round round, CancellationToken cancel)
    {
        foreach (var setting in _settings.TakeWhile(_ => !round.IsOutdated))
        {
            var modes = ModesOf(setting);
            try
            {
                await WriteAsync(
                    setting,
                    ValueOf(setting, round.Present.Where(present => modes.Contains(present.Mode))),
                    cancel
                );
                Array.ForEach(modes, round.Confirm);
            }
            catch (Exception failure) when (failure is RefusedException or ArgumentException)
            {
                Array.ForEach(modes, mode => round.Reject(mode, failure.Message));
            }
        }
    }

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
                * (excitation == Excitation.Under == (device.Settings.PositiveIsUnderExcited == true) ? 1 : -1),
            [var only] when setting == DrctSetting.VRef => only.Number(),
            var limits => limits
                .Select(limit => new AppliedMode(limit, default, null))
                .LimitW(device.Entry.PercentBases()),
        };

    private async Task WriteAsync(DrctSetting setting, double? wanted, CancellationToken cancel)
    {
        var memory = $"found{setting}";
        var found = device.Recall<double?>(memory);
        if (wanted is null ? found is null : _confirmed.TryGetValue(setting, out var held) && held == wanted)
        {
            return;
        }

        var present = (await plant.ReadSettingsAsync(cancel)).GetValueOrDefault(setting);
        await device.RememberAsync<double?>(memory, found ?? present);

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
    }
}
