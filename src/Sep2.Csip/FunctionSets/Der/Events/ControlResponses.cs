namespace Sep2.Csip;

/// <summary>What a Response to one event says about controls. A control may go out as several events, and one event may keep several controls.</summary>
internal sealed class ControlResponses(
    ControlIndex controlIndex,
    ProgramIndex programIndex,
    Publications publications,
    Timelines timelines
) : IEventOwner
{
    public MridKind Kind => DerMrids.Control;

    public ValueTask<ResponseEffect?> ReadAsync(Key subject, ReceivedResponse response)
    {
        var entry = response.Device;
        if (controlIndex.Find(subject) is not { } control || !programIndex.Of(entry).WasReachedBy(control, entry.Key))
        {
            return default;
        }

        return new(new ResponseEffect(ReportsOf(response, control)));
    }

    private List<DeliveryReport> ReportsOf(ReceivedResponse response, Control control)
    {
        var (posted, entry, _, time, _) = response;
        var said = response.ReadState();
        var endsEvent = said is DeliveryState.Completed or DeliveryState.Cancelled or DeliveryState.Superseded;
        var state = endsEvent ? AfterEndOfEvent(said, posted.Subject, EventsOf(control, response), entry, time) : said;
        var own = DeliveryReport.On(control, entry.Key, state, time, posted.Status) with
        {
            SupersededBy = state == DeliveryState.Superseded ? timelines.WinnerOver(entry, control, time)?.Id : null,
        };
        var others = control.Binding ? CarriedBy(control, said, entry, time) : [];
        return
        [
            own,
            .. others.Select(other => new DeliveryReport(other.Key, entry.Key, said, time, posted.Status)
            {
                ControlId = other.Id,
            }),
        ];
    }

    /// <summary>The events that carry the control to the device now.</summary>
    private List<ControlEvent> EventsOf(Control control, ReceivedResponse response) =>
        [
            .. publications
                .Of(response.Device, response.Edition, response.Now)
                .Programs.SelectMany(program => program.Events)
                .Where(published => published.Control.Key == control.Key),
        ];

    /// <summary>The end of one event is not the end of a control that goes on in another. Delivered leaves the state as it was.</summary>
    private DeliveryState AfterEndOfEvent(
        DeliveryState said,
        byte[] subject,
        List<ControlEvent> events,
        DeviceEntry entry,
        DateTimeOffset time
    )
    {
        var ended = events.Find(published => published.Mrid.SequenceEqual(subject));
        var goingOn = events.FindAll(other =>
            other != ended
            && other is { CancelledAt: null, SupersededAt: null }
            && (other.IsDerived || other.Control.Binding)
            && other.Interval.End > time
        );
        if (goingOn.Exists(other => other.Interval.Contains(time)))
        {
            return DeliveryState.Delivered;
        }

        // The server withdrew this event, or cut it short, while the control itself stands.
        var control = (ended ?? events.FirstOrDefault())?.Control;
        if (
            control is { Cancelled: null }
            && (ended is null || ended.IsReplaced || ended.IsDerived)
            && time < control.Interval.End
        )
        {
            var state = timelines.At(entry, Times.Max(time, control.Interval.Start));
            if (state.IsInForce(control))
            {
                return DeliveryState.Delivered;
            }

            if (state.WinnerOver(control) is not null)
            {
                return DeliveryState.Superseded;
            }
        }

        if (goingOn.Count == 0)
        {
            return said;
        }

        return said == DeliveryState.Cancelled ? DeliveryState.Delivered : DeliveryState.Superseded;
    }

    /// <summary>The other controls that start or end with an event of a binding control, which says their values for them.</summary>
    private IEnumerable<Control> CarriedBy(Control binding, DeliveryState said, DeviceEntry entry, DateTimeOffset time)
    {
        if (said is not (DeliveryState.Started or DeliveryState.Completed))
        {
            return [];
        }

        var inForce = timelines
            .At(entry, said == DeliveryState.Started ? time : time.AddSeconds(-1))
            .ControlsInForce.ToList();
        var bound = inForce.Where(item => item.Control.Key == binding.Key).Select(item => item.Mode).ToList();
        return inForce
            .Where(item => item.Control.Key != binding.Key && bound.Contains(item.Mode))
            .Select(item => item.Control)
            .Where(other => said == DeliveryState.Started || other.Interval.End <= time)
            .DistinctBy(other => other.Key);
    }
}
