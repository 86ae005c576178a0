namespace Sep2.Fleet;

/// <summary>Starts and ends capability tests.</summary>
public sealed class TestCommands(
    DeviceIndex deviceIndex,
    ControlIndex controlIndex,
    OpenTestIndex openTests,
    TestPlanner planner,
    TestReports reports,
    ControlCommands controls,
    IFleetStore store,
    FleetWriter writer,
    TimeProvider clock
)
{
    /// <summary>Stores the test and the controls of all its steps in one commit.</summary>
    /// <param name="stepSeconds">Null leaves it to the device's rates.</param>
    public async Task<TestReport> StartAsync(Requester actor, Device device, TestSequence sequence, int? stepSeconds)
    {
        if (openTests.Of(device.Key) is { } earlier)
        {
            await CloseIfOverAsync(earlier);
        }

        var (id, presentW) = (Id.From<CapabilityTest>(Key.New()), await PresentWattsAsync(device.Key, sequence.Mode));
        var started = await writer.CommitAsync(actor, change =>
        {
            var entry = deviceIndex.Find(device.Key) ?? throw FleetException.NotFound("device", device.Id);
            if (openTests.Of(device.Key)?.Test is { } running)
            {
                throw FleetException.Conflict(
                    null,
                    $"Test '{running.Id}' is running on device '{device.Id}' until {running.Release.End.Rfc3339()}. Wait for it, or cancel it."
                );
            }

            var requests = planner.Plan(id, entry, sequence, presentW, stepSeconds, change.Time);
            var steps = controls.Decide(change, requests, inArray: false).ConvertAll(created => created.Record);
            var last = steps[^1].Interval;
            var test = new CapabilityTest(
                id,
                new(device.Key, device.Id),
                sequence.Id,
                sequence.Description,
                actor.Name,
                steps[0].Interval.Start,
                [.. steps.Select(step => step.Id)],
                new(last.End, last.End + last.Duration)
            );
            change.Put(new OpenTest(test));
            change.Audit(test.Audit("test.started", sequence.Id));
            return test;
        });
        return await reports.JudgeAsync(started);
    }

    /// <summary>Releases the site at once. Cancelling a test that is over changes nothing.</summary>
    public async Task CancelAsync(Requester actor, Key device, Id<CapabilityTest> id)
    {
        if (openTests.Of(device) is { } open && open.Test.Id == id && !await CloseIfOverAsync(open))
        {
            await CloseAsync(actor, await reports.JudgeAsync(open.Test, cancelledBy: actor.Name));
        }
    }

    /// <summary>Stores the reports of the tests that are over. Their sites are free whether or not this runs.</summary>
    public async Task CloseFinishedAsync(CancellationToken cancel)
    {
        foreach (var open in openTests.All)
        {
            cancel.ThrowIfCancellationRequested();
            await CloseIfOverAsync(open);
        }
    }

    /// <summary>Whether the DER's meter has a fresh reading, and the site's has none.</summary>
    public async Task<bool> HasOnlyDerMeterAsync(Key device)
    {
        var now = clock.GetUtcNow();
        var meter = await TestMeter.ReadAsync(store, device, Mode.ExpLimW, new(now, now.AddSeconds(1)));
        return meter.Before(now, MeasuringPoint.Site) is null && meter.Before(now, MeasuringPoint.Der) is not null;
    }

    private async Task<bool> CloseIfOverAsync(OpenTest open)
    {
        if (clock.GetUtcNow() < open.Test.Release.Start)
        {
            return false;
        }

        var report = await reports.JudgeAsync(open.Test);
        if (report.Result == TestResult.Running)
        {
            return false;
        }

        await CloseAsync(AuditTrail.Server, report);
        return true;
    }

    private Task CloseAsync(Requester actor, TestReport report) => writer.CommitAsync(actor, change =>
        {
            var test = report.Test;
            if (openTests.Of(test.Device.Key) is not { } open || open.Test.Id != test.Id)
            {
                return;
            }

            foreach (var step in test.Controls.Select(id => controlIndex.Find(id)))
            {
                if (step is { Cancelled: null } && step.Interval.End > change.Time)
                {
                    ControlCommands.Cancel(change, step);
                }
            }

            change.Delete(open);
            change.Archive(report);
            change.Audit(
                test.Audit(
                    report.CancelledBy is null ? "test.ended" : "test.cancelled",
                    report.Result.ToString().ToLowerInvariant()
                )
            );
        });

    private async Task<double> PresentWattsAsync(Key device, Mode limit)
    {
        var now = clock.GetUtcNow();
        var meter = await TestMeter.ReadAsync(store, device, limit, new(now, now.AddSeconds(1)));
        return meter.Along(meter.Before(now, limit.Meter) ?? meter.Before(now, MeasuringPoint.Der) ?? 0);
    }
}
