namespace Sep2.Fleet;

/// <summary>Finds the orders that an <see cref="EvidenceFilter"/> asks for, in an order that no later change disturbs.</summary>
internal sealed class EvidenceSelection(EvidenceFilter filter, History history, SeriesQueries series)
{
    /// <summary>The devices that have had the id that is asked for, oldest first. Null if none is asked for.</summary>
    public IReadOnlyList<Key>? Devices { get; private init; }

    private IReadOnlyList<Key> Groups { get; init; } = [];

    private IReadOnlyList<Control>? Named { get; init; }

    /// <exception cref="FleetException">An empty export must not pass for "nothing was ordered" when a name is misspelt.</exception>
    public static async Task<EvidenceSelection> OfAsync(
        EvidenceFilter filter,
        PastFleets past,
        History history,
        SeriesQueries series
    )
    {
        var selection = new EvidenceSelection(filter, history, series)
        {
            Devices = filter.Device is { } device
                ? [.. (await past.HoldersOfAsync(device)).Select(holder => holder.Key).Reverse()]
                : null,
            Groups = filter.Group is { } group ? await past.HoldersOfAsync(group) : [],
            Named = filter.Control is { } control ? await history.FindAllAsync(control) : null,
        };
        await selection.RequireKnownNamesAsync();
        return selection;
    }

    /// <summary>The stored controls, oldest first.</summary>
    public async Task<List<(Control Control, ControlOrigin Origin)>> ControlsAsync()
    {
        var candidates = Named is null
            ? history.ControlsAsync(filter.Window.Start)
            : Named.Where(control => control.Segment is null).ToAsyncEnumerable().Select(WithOriginAsync);
        return await candidates
            .Where(found => WasToRun(found.Control) && IsAbout(found.Control.Device))
            .OrderBy(found => (found.Control.Created.Sequence, found.Control.Index, found.Control.Key))
            .ToListAsync();
    }

    /// <summary>Each series that has segments in the window, by the ids of its device and its group.</summary>
    public async IAsyncEnumerable<(Key Series, Reference<Device> Device, List<Control> Segments)> SeriesAsync()
    {
        if (Named is not null)
        {
            foreach (
                var segment in Named.Where(named =>
                    named.Segment is not null && WasToRun(named) && IsAbout(named.Device)
                )
            )
            {
                yield return (segment.Segment!.Value.Series, segment.Device!, [segment]);
            }

            yield break;
        }

        var all = series
            .AllAsync()
            .Where(found => IsAbout(found.Device))
            .OrderBy(found => found.Device.Id.ToString(), StringComparer.Ordinal)
            .ThenBy(found => found.Group?.Id.ToString(), StringComparer.Ordinal)
            .ThenBy(found => found.Series);
        await foreach (var (key, device, _) in all)
        {
            if (await series.WithinAsync(key, filter.Window) is [_, ..] segments)
            {
                yield return (key, device, segments);
            }
        }
    }

    /// <summary>The window, and the time after it in which a segment that overlaps it may end.</summary>
    public Interval WindowOfSeries() => filter.Window with { End = DateTimeOffset.MaxValue };

    /// <param name="device">Null if nothing is known of it.</param>
    public bool IsInGroup(Control control, PastDevice? device) =>
        filter.Group is null || control.Group?.Id == filter.Group || device?.WasMemberUnder(control, Groups) == true;

    private bool WasToRun(Control control) =>
        control.Interval.Overlaps(filter.Window) && !(control.Cancelled?.Time < filter.Window.Start);

    private bool IsAbout(Reference<Device>? named) =>
        filter.Device is null || named is null || named.Id == filter.Device;

    private async ValueTask<(Control Control, ControlOrigin Origin)> WithOriginAsync(
        Control control,
        CancellationToken cancel
    ) => (control, await history.OriginOfAsync(control));

    // Format 1 kept nothing of a deleted device or group but its id in its orders.
    private async Task RequireKnownNamesAsync()
    {
        if (
            filter.Group is { } group
            && Groups.Count == 0
            && !await IsAnyOrderForAsync((found, _) => found?.Id == group)
        )
        {
            throw FleetException.Invalid(
                "group",
                $"There is no group '{group}', and there is no record of a deleted one."
            );
        }

        if (
            filter.Device is { } device
            && Devices is []
            && !await IsAnyOrderForAsync((_, found) => found?.Id == device)
        )
        {
            throw FleetException.Invalid(
                "device",
                $"There is no device '{device}', and there is no record of a deleted one."
            );
        }

        if (Named is [])
        {
            throw FleetException.Invalid("control", $"There is no control '{filter.Control}'.");
        }
    }

    private async Task<bool> IsAnyOrderForAsync(Func<Reference<Group>?, Reference<Device>?, bool> isFor) =>
        await history.ControlsAsync(default).AnyAsync(found => isFor(found.Control.Group, found.Control.Device))
        || await series.AllAsync().AnyAsync(found => isFor(found.Group, found.Device));
}
