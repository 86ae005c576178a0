using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>Follows EndDeviceControls, and reports what the load could shed.</summary>
internal sealed class LoadControlFollower : IFollower
{
    private readonly FollowerContext _context;
    private readonly ISheddableLoad? _load;
    private readonly FollowedEvents<EndDeviceControl> _events;
    private readonly Dictionary<string, (double W, double Pct)> _reported = [];

    /// <param name="load">Null for a device that is no load, which answers each control as not applicable.</param>
    public LoadControlFollower(FollowerContext context, ISheddableLoad? load)
    {
        _context = context;
        _load = load;
        _events = new(context, "load controls", _ => new DrResponse())
        {
            Applies = control => load?.Categories.Any(control.DeviceCategory.HasBit) == true && load.CanFollow(control),
            IsTaken = control => load?.HasTaken(control) == true,

            // All that apply are for the one load.
            Conflict = (_, _) => true,
            OptsOut = control => load?.OptsOut(control) == true,
            AllowedOverride = control => TimeSpan.FromSeconds(control.OverrideDuration ?? 0),
            Responding = (control, followed, response) => Describe(control, followed, (DrResponse)response),
        };
    }

    public string Name => "Reading the load controls";

    public IReadOnlyList<string> Subscribable { get; private set; } = [];

    public async Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel)
    {
        var found = await EventPrograms.ReadLoadControlsAsync(server, cancel);
        _events.Take(found.Events);
        Subscribable = found.Subscribable;
        foreach (var program in found.Programs)
        {
            if (_load?.Sheddable() is { } sheddable)
            {
                await ReportAsync(server, program, sheddable, cancel);
            }
        }

        return found.Rate;
    }

    public DateTimeOffset? Step(DateTimeOffset now, DerReading? reading)
    {
        var next = _events.Step(now);
        _load?.Follow(_events.InForce is [var control, ..] ? control : null);
        return next;
    }

    private void Describe(EndDeviceControl control, FollowedEvent followed, DrResponse response)
    {
        if (followed.HasStarted)
        {
            _load?.Describe(control, response);
        }

        if (followed.Overridden > TimeSpan.Zero)
        {
            response.OverrideDuration = ushort.CreateSaturating(Math.Ceiling(followed.Overridden.TotalSeconds));
        }
    }

    /// <summary>A program is told only if it sets a threshold, and again once the availability has moved by more than that.</summary>
    private async Task ReportAsync(
        ServerView server,
        DemandResponseProgram program,
        (double W, double Pct) now,
        CancellationToken cancel
    )
    {
        var thresholdPct = (program.AvailabilityUpdatePercentChangeThreshold ?? 0) / 100.0;
        var thresholdW = program.AvailabilityUpdatePowerChangeThreshold is { } power
            ? power.Value * Math.Pow(10, power.Multiplier)
            : 0;
        var name = Convert.ToHexString(program.MRID);
        var isFirst = !_reported.TryGetValue(name, out var before);
        var isDue =
            (thresholdW > 0 && (isFirst || Math.Abs(now.W - before.W) > thresholdW))
            || (thresholdPct > 0 && (isFirst || Math.Abs(now.Pct - before.Pct) > thresholdPct));
        var device = server.Enrolment.Device;
        if (!isDue || device is { LoadShedAvailabilityListLink: null, LoadShedAvailabilityLink: null })
        {
            return;
        }

        var (value, multiplier) = Wire.Fit(now.W);
        var availability = new LoadShedAvailability
        {
            DemandResponseProgramLink = program.Href is { } href ? new() { Href = href } : null,
            SheddablePercent = (ushort)Math.Round(100 * now.Pct),
            SheddablePower = new() { Value = value, Multiplier = multiplier },
        };
        await _context.UnlessRefusedAsync(
            "what we could shed",
            device.LoadShedAvailabilityListLink is { } list
                ? server.Http.PostAsync(list.Href, availability, cancel)
                : server.Http.PutAsync(device.LoadShedAvailabilityLink!.Href, availability, cancel)
        );
        _reported[name] = now;
    }
}
