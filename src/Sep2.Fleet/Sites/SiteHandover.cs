namespace Sep2.Fleet;

/// <summary>
/// Changes who speaks for a site. The site keeps its key, on which its readings, orders, envelope and groups hang. What
/// its former client has stored goes, since that describes other equipment or is another aggregator's.
/// </summary>
public sealed class SiteHandover(SubscriptionIndex subscriptionIndex, ProgramIndex programIndex, DeviceCommands devices)
{
    internal void Vacate(Change change, DeviceEntry site)
    {
        var before = site.Device;
        Clear(change, site, keeps: part => part is DeviceReport { Topic: ReportTopic.ConnectionPoint });
        var vacant = before with
        {
            Vacancy = new(before.Lfdi, before.Aggregator),
            Enabled = false,
            Lfdi = null,
            Sfdi = null,
            Aggregator = null,
            Alias = null,
            Link = DeviceLink.Direct,
        };
        devices.Put(change, before, vacant.Following(before), "device.vacated");
    }

    /// <summary>Names an order that the successor's client may hold, and that the site's lists could never call off.</summary>
    internal string? StrandedOrder(DeviceEntry site, DeviceEntry successor, DateTimeOffset now)
    {
        if (!successor.Milestones.HasFlag(Milestones.FetchedControls))
        {
            return null;
        }

        var (own, ofSite) = (programIndex.Of(successor), programIndex.Of(site));
        var stranded = own.ControlsEndingAfter(now)
            .Where(control => control.Cancelled is null && own.Has(control))
            .FirstOrDefault(control => control.Device is not null || !ofSite.Has(control));
        if (stranded is not null)
        {
            return $"control '{stranded.Id}'";
        }

        var segments = successor.Series.SelectMany(series => series.StandingSegments());
        return segments.Any(segment => !segment.IsGap && segment.Interval.End > now) ? "an envelope or a share" : null;
    }

    internal void Replace(Change change, DeviceEntry site, DeviceEntry successor)
    {
        var (before, next) = (site.Device, successor.Device);
        foreach (var topic in Enum.GetValues<ReportTopic>())
        {
            successor.RequireSameReport(change, topic);
        }

        // The deletion comes first, because it frees the successor's LFDI and the names of its meters.
        site.RequireSameReport(change, ReportTopic.ConnectionPoint);
        devices.Delete(change, successor);
        var moved = successor
            .Parts<DevicePart>()
            .Where(IsTheClients)
            .Select(part => part with { Device = site.Key })
            .ToList();
        var slots = moved.Select(part => part.Slot()).ToHashSet();
        Clear(change, site, keeps: part => slots.Contains(part.Slot()));
        moved.ForEach(change.Overwrite);

        // They would send the site's controls to the former inverter.
        foreach (
            var subscription in subscriptionIndex
                .OfClient(site.Key)
                .Select(subscriptionIndex.Find)
                .OfType<Subscription>()
        )
        {
            change.Delete(subscription);
        }

        var after = before with
        {
            Vacancy = null,
            Enabled = next.Enabled && (before.Enabled || before.Vacancy is not null),
            ConnectionPointId = before.ConnectionPointId ?? next.ConnectionPointId,
            Alias = next.Key,
            Lfdi = next.Lfdi,
            Sfdi = next.Sfdi,
            Pin = next.Pin,
            Category = next.Category,
            Aggregator = next.Aggregator,
            Link = next.Link,
            Profile = next.Profile,
            DropsOverriddenEvents = next.DropsOverriddenEvents,
            Simulated = next.Simulated,
            Ratings = next.Ratings ?? before.Ratings,
            Readings = next.Readings with { SiteMaxW = next.Readings.SiteMaxW ?? before.Readings.SiteMaxW },
        };
        devices.Put(
            change,
            before,
            after.Following(before) with
            {
                Renewal = next.Renewal,
            },
            "device.replaced",
            next.Key
        );
    }

    private static bool IsTheClients(DevicePart part) =>
        part is DeviceReport or Meter or DeviceNote or DeviceAttachment or ClientPart;

    private static void Clear(Change change, DeviceEntry site, Func<DevicePart, bool> keeps)
    {
        foreach (var part in site.Parts<DevicePart>().Where(part => !keeps(part)))
        {
            switch (part)
            {
                // The past reads the former ratings from this report, so it is emptied and not deleted.
                case DeviceReport { Facts: ReportedFacts.Abilities } report:
                    site.Report(change, report.Topic, new ReportedFacts.Abilities(new(), null), []);
                    break;
                case ReportedAlarm alarm:
                    ReportedAlarm.Report(change, site, alarm.Name, active: false, Times.Max(alarm.Time, change.Time));
                    break;
                case var _ when IsTheClients(part):
                    change.Delete(part);
                    break;
            }
        }
    }
}
