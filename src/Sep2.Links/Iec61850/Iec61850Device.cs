using Sep2.Iec61850;

namespace Sep2.Links;

/// <summary>One logical device: its name plate, ratings and measurements in, its schedules and settings out.</summary>
internal sealed class Iec61850Device(LinkedDevice device, PlantClient plant, TimeProvider clock) : IDeviceSession
{
    private const string Position = "reportPosition";

    // How often the ratings are read again, and a value that the device has not stamped anew is stored again.
    private static readonly TimeSpan Refresh = TimeSpan.FromMinutes(1);

    private readonly ScheduleWriter[] _schedules =
    [
        .. plant.Groups.Select(group => new ScheduleWriter(device, group.Key, group.Value)),
    ];
    private readonly SettingWriter _settings = new(device, plant);
    private readonly Dictionary<Series, (Sample Sample, long Stored)> _last = [];

    private IEnumerable<Mode> Modes => _schedules.SelectMany(writer => writer.Modes).Concat(_settings.Modes);

    public async Task DescribeAsync(CancellationToken cancel)
    {
        var plate = await plant.ReadNamePlateAsync(cancel);
        await device.ReportAsync(
            ReportTopic.Information,
            new ReportedFacts.Information(
                plate.Vendor,
                plate.Model,
                plate.SerialNumber,
                plate.HardwareRevision,
                plate.SoftwareRevision
            )
        );
        await ReadRatingsAsync(cancel);
        if (!plant.HasMeasurements)
        {
            await device.NoteAsync("Its logical device has no MMXU with measurements, so its link yields no readings.");
        }
    }

    public Task WatchAsync(CancellationToken cancel) =>
        ConcurrentTasks.UntilFirstEndsAsync(
            token => plant.HasMeasurements ? [RefreshAsync(token), MeasureAsync(token)] : [RefreshAsync(token)],
            cancel
        );

    public Task AssumeSentAsync(IReadOnlyList<ModeSet> maybeSent, CancellationToken cancel)
    {
        Array.ForEach(_schedules, writer => writer.AssumeSent(maybeSent));
        return _settings.AssumeSentAsync(maybeSent, cancel);
    }

    public async Task FollowAsync(ControlCycle cycle, CancellationToken cancel)
    {
        foreach (var mode in cycle.Present.Modes.Except(Modes))
        {
            cycle.Lack(mode, $"The device has no schedule or setting for {mode}.");
        }

        cycle.Released.Except(Modes).ToList().ForEach(cycle.Confirm);
        await _settings.FollowAsync(cycle, cancel);

        // A limit is in place before a set-point rises, and a plant is switched on only once both are.
        var switchesOff = cycle.Present.Settings.Any(setting => setting.Value is ModeValue.Switch(false));
        foreach (
            var writer in _schedules.OrderBy(writer =>
                writer.Kind switch
                {
                    ScheduleKind.Limit or ScheduleKind.LoadLimit => 1,
                    ScheduleKind.SetPoint => 2,
                    _ => switchesOff ? 0 : 3,
                }
            )
        )
        {
            if (!cycle.IsOutdated)
            {
                await writer.FollowAsync(cycle, cancel);
            }
        }
    }

    // WMax is left out: we may have written it ourselves, and a limit must not shrink the rating that it is a share of.
    private async Task ReadRatingsAsync(CancellationToken cancel)
    {
        var read = await plant.ReadSettingsAsync(cancel);

        // A setting has no quality, and one that nobody has set reads 0.
        double? Known(DrctSetting setting) =>
            read.GetValueOrDefault(setting) is > 0 and <= 1e12 and var value ? value : null;
        await device.ReportAsync(
            ReportTopic.Capability,
            new ReportedFacts.Abilities(
                new() { MaxW = Known(DrctSetting.MaxWLim), MaxVar = Known(DrctSetting.MaxVArLim) },
                [.. Modes]
            )
        );
    }

    private async Task RefreshAsync(CancellationToken cancel)
    {
        using var timer = new PeriodicTimer(Refresh, clock);
        while (await timer.WaitForNextTickAsync(cancel))
        {
            await ReadRatingsAsync(cancel);
        }
    }

    // Reports are off while the store fails. A buffered block keeps them, and they resume after the last one stored.
    private async Task MeasureAsync(CancellationToken cancel)
    {
        while (await MeasureUntilStoreFailsAsync(cancel) is { } unstored)
        {
            await device.StoreAsync(unstored, cancel);
        }
    }

    /// <returns>The readings that the store did not take.</returns>
    private async Task<ReadingBatch?> MeasureUntilStoreFailsAsync(CancellationToken cancel)
    {
        var stored = await device.RecallStoredWithAsync<ReportPosition>(Position, cancel);
        await foreach (var batch in plant.WatchMeasurementsAsync(device.Link.PollPeriod(), stored, cancel))
        {
            // Some devices flag the first report that a client ever gets.
            if (batch.Overflowed && stored is not null)
            {
                device.Audit("link.overflow", $"{batch.Position?.Block} has overflowed, so readings may be missing");
            }

            if (
                batch.Measurements.Select(SampleOf).OfType<Sample>().Select(IfNew).OfType<Sample>().ToList()
                is [_, ..] samples
            )
            {
                var readings = device.Receive(
                    samples,
                    batch.Position is { } position ? change => device.RememberWith(change, Position, position) : null
                );
                if (!await device.TryStoreAsync(readings))
                {
                    return readings;
                }

                stored = batch.Position ?? stored;
            }
        }

        return null;
    }

    // A value that comes again with its old time still holds, and says so now and then.
    private Sample? IfNew(Sample sample)
    {
        var isRepeated = _last.TryGetValue(sample.Series, out var last) && last.Sample == sample;
        if (isRepeated && (sample.Quality == Quality.Bad || clock.GetElapsedTime(last.Stored) < Refresh))
        {
            return null;
        }

        var keepsTime = _last.ContainsKey(sample.Series) && last.Sample.Time == sample.Time;
        _last[sample.Series] = (sample, clock.GetTimestamp());
        return keepsTime ? sample with { Time = null } : sample;
    }

    private Sample? SampleOf(Measurement measurement)
    {
        if (!Enum.TryParse<Phase>($"{measurement.Phase}", ignoreCase: true, out var phase))
        {
            device.Outbox.AddNote($"It measures the phase {measurement.Phase}, for which there is no series.");
            return null;
        }

        var quantity = Enum.Parse<Quantity>($"{measurement.Measurand}", ignoreCase: true);
        var sign =
            quantity is Quantity.W or Quantity.Var
            && device.Link.SettingsAs<Iec61850Settings>().PositiveIsConsumption == true
                ? -1
                : 1;
        var quality =
            measurement.Value == device.Entry.Device.Readings.Sentinel
                ? Quality.Bad
                : measurement.Quality switch
                {
                    MeasuredQuality.Good => Quality.Good,
                    MeasuredQuality.Substituted => Quality.Estimated,
                    MeasuredQuality.Questionable => Quality.Questionable,
                    _ => Quality.Bad,
                };
        return new(
            new(quantity, Phase: phase),
            quality == Quality.Bad ? null : sign * measurement.Value,
            quality,
            measurement.Time
        );
    }
}
