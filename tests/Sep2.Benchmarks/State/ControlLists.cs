namespace Sep2.Benchmarks.State;

/// <summary>Checks each list of a site's own controls against what was published, and hands its events to the site.</summary>
internal sealed class ControlLists(Workload workload, Derms derms, Tally tally)
{
    /// <summary>The most that every edition can count in one page.</summary>
    public const int LongestPage = 255;

    // The server moves its horizon once a minute.
    private const int HorizonStepSeconds = 60;

    // The server gives a notification up after this time, so none is older.
    private const int OldestNotificationSeconds = 30;

    [ThreadStatic]
    private static ListedEvent[]? _events;

    /// <param name="page">How many events were asked for.</param>
    public void TakePolled(Site site, ReadOnlySpan<byte> list, double asked, int page) => Take(site, list, asked, page);

    public void TakeNotified(Site site, ReadOnlySpan<byte> notification)
    {
        tally.Count(Exchange.Notification);
        if (Take(site, notification, UnixTime.Now - OldestNotificationSeconds, LongestPage))
        {
            site.NotifiedOfBackstop ??= UnixTime.Now;
        }

        site.LastNotified = UnixTime.Now;
    }

    /// <summary>Checks what a site has made of all its lists. That shows a replacement that a client would not take for one.</summary>
    /// <param name="polled">When it last asked for its list.</param>
    public void CheckHeld(Site site, double polled) =>
        Check(site, site.Events.Held(), polled, UnixTime.Now, mayBeCut: false);

    /// <returns>Whether the list has the backstop.</returns>
    private bool Take(Site site, ReadOnlySpan<byte> list, double asked, int page)
    {
        var answered = UnixTime.Now;
        try
        {
            var room = (_events ??= new ListedEvent[LongestPage]).AsSpan(0, page);
            var events = room[..ListedEvent.ReadAll(list, room)];
            var mayBeCut = events.Length == page && page < LongestPage;
            var hasBackstop = Check(site, events, asked, answered, mayBeCut);
            site.WasServedBackstop |= hasBackstop;
            site.ReplyTo ??= events.IsEmpty ? null : list.QuotedAfter("replyTo="u8).AsText();
            site.Events.Take(events, (long)answered);
            return hasBackstop;
        }
        catch (FormatException failure)
        {
            tally.Note(Trouble.Wrong, "a list of controls cannot be read", $"{site.Id}: {failure.Message}");
            return false;
        }
    }

    /// <summary>The live events must follow each other from now to the horizon, each with the limits that were published.</summary>
    /// <returns>Whether one of them has the backstop.</returns>
    private bool Check(Site site, ReadOnlySpan<ListedEvent> events, double asked, double answered, bool mayBeCut)
    {
        var hasBackstop = false;
        long? coveredUntil = null;
        foreach (ref readonly var listed in events)
        {
            if (!listed.IsLive)
            {
                continue;
            }

            if (coveredUntil is null ? listed.Start > answered : listed.Start != coveredUntil)
            {
                tally.Note(
                    Trouble.Wrong,
                    "a list has a gap or an overlap",
                    $"{site.Id} at {answered:F1}: {listed} follows {coveredUntil}"
                );
            }

            if (!derms.MayServe(site.Number, listed, asked, answered))
            {
                tally.Note(
                    Trouble.Wrong,
                    "an event has other limits than were ordered",
                    $"{site.Id} at {answered:F1}: {listed}"
                );
            }

            hasBackstop |= listed.Limits.ExportW == 0;
            coveredUntil = listed.End;
        }

        var horizon = mayBeCut ? asked : asked + workload.HorizonSeconds - HorizonStepSeconds;
        if (!(coveredUntil >= horizon))
        {
            tally.Note(
                Trouble.Wrong,
                "a list ends before the horizon",
                $"{site.Id} at {answered:F1}: at {coveredUntil}"
            );
        }

        return hasBackstop;
    }
}
