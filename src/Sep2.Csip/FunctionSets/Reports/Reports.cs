namespace Sep2.Csip;

/// <summary>What a device says about itself with PUT. The latest of each kind is kept, and given back.</summary>
internal sealed class Reports(FleetWriter writer, SettingsWatch settingsWatch, SiteCommands sites)
{
    public Node<DeviceEntry> Declare<T>(Node<DeviceEntry> parent, ReportKind<T> kind, string segment)
        where T : Resource =>
        parent
            .Single(segment, typeof(T), at => new(Show(at, at.Subject.Report(kind.Topic))))
            .Takes<T>(Methods.Put, (at, report, body) => PutAsync(at, kind, report, body));

    /// <summary>Gives a report back as it was sent.</summary>
    public static InEdition? Show(Place at, DeviceReport? report)
    {
        if (report is not { Original.Length: > 0 })
        {
            return null;
        }

        var sent = SepXml.Read(report.Original);
        var resource = (Resource)sent.Value;
        resource.Href = null;
        (resource as DERCapability)?.DoeModesSupported ??= [0];
        (resource as DeviceStatus)?.TimeLink = null;
        (resource as DeviceInformation)?.SupportedLocaleListLink = null;

        // Bitmaps that are numbered for one edition would say something else in another.
        return new(resource, sent.Edition.CountsLike(at.Call.Edition) ? at.Call.Edition : sent.Edition);
    }

    private static void AddConsequences(Change change, DeviceEntry entry, DERStatus status, WholeReport.Status facts)
    {
        // The check of readings marks a charge that is impossible, and so keeps an older one from standing in for it.
        if (status.StateOfChargeStatus is { Value: var hundredths })
        {
            var time = Times.Max(facts.Time, facts.SocSince ?? default);
            change.AddChecked(
                entry,
                [new(entry.Key, new(Quantity.Soc), new(time, TimeSpan.Zero, hundredths / 100.0, Quality.Good))],
                []
            );
        }

        foreach (var (bit, name) in DerAlarms.Names.Index().Where(_ => status.AlarmStatus is not null))
        {
            var active = status.AlarmStatus.HasBit(bit);
            if (active || entry.Parts<ReportedAlarm>().Any(alarm => alarm.Name == name))
            {
                ReportedAlarm.Report(change, entry, name, active, Times.Min(facts.Time, change.Time));
            }
        }
    }

    private async Task<Outcome> PutAsync<T>(Place<DeviceEntry> at, ReportKind<T> kind, T report, Body body)
        where T : Resource
    {
        var entry = at.Subject;
        var sent = body.Document;
        var values = new ReportValues(report, sent.Edition);
        var facts = kind.Read(report, values);
        var whole = ReportReader.WholeOf(report, values);
        string[] mismatch = sent.Edition.Fits(at.Call.Edition)
            ? []
            :
            [
                $"It sends {Editions.ProfileOf(sent.Edition)}, but is served {Editions.ProfileOf(at.Call.Edition)}. Check its profile.",
            ];
        entry.MarkSeen(at.Call.Now);
        var isFirstOfItsKind = entry.Report(kind.Topic) is null;
        await writer.CommitAsync(at.Call.Caller.Actor, change =>
        {
            var device = entry.Device;
            change.RequireExisting(device.Vacancy is null ? device : throw Refused.NotFound());
            if (facts is ReportedFacts.ConnectionPoint point)
            {
                sites.TakeReport(change, entry, point);
            }

            entry.Report(change, kind.Topic, facts, body.Xml);
            entry.Note(change, [.. mismatch, .. values.Notes, .. sent.Deviations]);
            switch (report, whole)
            {
                case (DERStatus status, WholeReport.Status read):
                    AddConsequences(change, entry, status, read);
                    break;
                case (DERSettings, WholeReport.Abilities settings):
                    settingsWatch.Judge(change, entry, settings);
                    break;
            }
        });

        // A device that has been at another connection point is a site of its own, and may just have mistyped this one.
        if (facts is ReportedFacts.ConnectionPoint && isFirstOfItsKind)
        {
            await sites.ReturnVacantSiteAsync(at.Call.Caller.Actor, entry.Key);
        }

        return Outcome.Done;
    }
}
