namespace Sep2.Csip;

/// <summary>What a Response to one event says about controls. A control may go out as several events, and one event may keep several controls.</summary>
internal sealed class ControlResponses(Editions editions, DerControls controls, Timelines timelines)
{
    /// <param name="time">When the device says that it happened.</param>
    public List<DeliveryReport> ReportsOf(
        Response posted,
        Control control,
        DeviceEntry entry,
        DateTimeOffset time,
        DateTimeOffset now
    )
    {
        var edition = editions.Of(entry);
        var said = Meaning(posted.Status, edition);
        var endsEvent = said is DeliveryState.Completed or DeliveryState.Cancelled or DeliveryState.Superseded;
        var state = endsEvent
            ? AfterEndOfEvent(said, posted.Subject, [.. controls.EventsOf(control, entry, edition, now)], entry, time)
            : said;
        var own = new DeliveryReport(control.Key, entry.Key, state, time, posted.Status)
        {
            SupersededBy = state == DeliveryState.Superseded ? timelines.WinnerOver(entry, control, time)?.Id : null,
        };
        var others = control.Binding ? CarriedBy(control, said, entry, time) : [];
        return [own, .. others.Select(other => new DeliveryReport(other.Key, entry.Key, said, time, posted.Status))];
    }

    // The 2023 numbers for 12 to 14 are unconfirmed. The number itself is kept with the delivery.
    public static DeliveryState Meaning(byte? status, Edition edition) =>
        (status, edition) switch
        {
            (12 or 13, Edition.Sep2023) => DeliveryState.Superseded,
            (14, Edition.Sep2023) => DeliveryState.Started,
            (null or 1 or 5 or 11 or 12, _) => DeliveryState.Delivered,
            (2, _) => DeliveryState.Started,
            (3 or 9, _) => DeliveryState.Completed,
            (6, _) => DeliveryState.Cancelled,
            (7 or 13 or 14, _) => DeliveryState.Superseded,
            (4 or 8 or 10 or 253, _) => DeliveryState.Rejected,
            (251 or 252, _) => DeliveryState.Unsupported,
            (254, _) => DeliveryState.Failed,
            _ => throw Refused.Value($"The status {status} is reserved. It is from 1 to 14, or from 251 to 254."),
        };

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
