namespace Sep2.Csip;

/// <summary>The DERComponents that a device has posted, each with the four reports of a DER.</summary>
internal sealed class DerComponents(ClientParts parts, CsipOptions options) : IItems<DeviceEntry, DerComponent>
{
    public void Declare(Node<DeviceEntry> der)
    {
        var (list, component) = der.List("cmp", typeof(DERComponent), this);
        list.When(DetailFunctionSet.Is2023)
            .LinkedWhen(at => options.OptionalResources || at.Subject.Parts<DerComponent>().Any())
            .Takes<DERComponent>(Methods.Post, AddAsync);
        component.Deleted(at => parts.DeleteAsync<DerComponent>(at, part => part.Lfdi == at.Subject.Lfdi));
        Declare(component, ReportKind.Capability, "dercap");
        Declare(component, ReportKind.Settings, "derg");
        Declare(component, ReportKind.Status, "ders");
        Declare(component, ReportKind.Availability, "dera");
    }

    public ValueTask<Slice<DerComponent>> ListAsync(Place<DeviceEntry> list, Page page) =>
        new(page.Of([.. list.Subject.Parts<DerComponent>().OrderBy(NameOf, StringComparer.Ordinal)]));

    public ValueTask<DerComponent?> FindAsync(Place<DeviceEntry> list, ReadOnlyMemory<char> name) =>
        new(list.Subject.Parts<DerComponent>().FirstOrDefault(component => name.Span.SequenceEqual(NameOf(component))));

    public string NameOf(DerComponent item) => WireLfdis.NameOf(item.Lfdi);

    public ValueTask<Resource> ShowAsync(Place<DerComponent> at) =>
        new(new DERComponent { LFDI = WireLfdis.Parse(at.Subject.Lfdi).ToBytes() });

    private void Declare<T>(Node<DerComponent> component, ReportKind<T> kind, string segment)
        where T : Resource =>
        component
            .Single(segment, typeof(T), at => new(Reports.Show(at, at.Subject.Report(kind.Topic))))
            .Takes<T>(Methods.Put, (at, report, body) => PutAsync(at, kind, report, body));

    private Task<Outcome> AddAsync(Place<DeviceEntry> at, DERComponent posted, Body body)
    {
        var component = new DerComponent(at.Subject.Key, WireLfdis.Read(posted.LFDI));
        var href = $"{at.Href}/{NameOf(component)}";
        return parts.CommitAsync(at, body, (change, entry) =>
        {
            var known = entry.Parts<DerComponent>().ToList();
            if (known.Exists(other => other.Lfdi == component.Lfdi))
            {
                return Outcome.Replaced(href);
            }

            if (known.Count >= DerComponent.MaxPerDevice)
            {
                throw Refused.Limit($"A DER has at most {DerComponent.MaxPerDevice} components.");
            }

            change.Put(component);
            return Outcome.Created(href);
        });
    }

    private Task<Outcome> PutAsync<T>(Place<DerComponent> at, ReportKind<T> kind, T report, Body body)
        where T : Resource
    {
        var facts = kind.Read(report, new(report, body.Document.Edition));
        return parts.CommitAsync(at, body, (change, entry) =>
        {
            var component = entry.Parts<DerComponent>().FirstOrDefault(known => known.Lfdi == at.Subject.Lfdi)
                ?? throw Refused.NotFound();
            var others = component.Reports.RemoveAll(other => other.Topic == kind.Topic);
            change.Put(component with { Reports = others.Add(new(entry.Key, kind.Topic, facts, body.Xml)) });
            return Outcome.Done;
        });
    }
}
