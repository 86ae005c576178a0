using System.Collections.Immutable;
using System.Text.Json.Nodes;

namespace Sep2.Admin;

/// <summary>Every template in memory, with the one that is built in.</summary>
internal sealed class LinkTemplateIndex : IIndex
{
    private const string Points = "points";

    private volatile ImmutableSortedDictionary<string, LinkTemplate> _byId = ImmutableSortedDictionary
        .Create<string, LinkTemplate>(StringComparer.Ordinal)
        .Add($"{LinkTemplate.EegRelays.Id}", LinkTemplate.EegRelays);

    /// <summary>In order of id.</summary>
    public IEnumerable<LinkTemplate> All => _byId.Values;

    public LinkTemplate? Find(Id<LinkTemplate> id) => _byId.GetValueOrDefault($"{id}");

    /// <summary>The driver's fields of a link, with the points of the template that it names.</summary>
    /// <param name="before">The link so far. Its points come along with every patch, and give way to the template's.</param>
    public IReadOnlyDictionary<string, object> FieldsOf(LinkBody link, DeviceLink before)
    {
        if (link.Template is not { } id)
        {
            return link.DriverFields;
        }

        var template = Find(id) ?? throw FleetException.Invalid("link.template", $"There is no template '{id}'.");
        if (link.Protocol?.Name != LinkTemplate.Protocol)
        {
            throw FleetException.Invalid("link.template", $"A template is for the protocol {LinkTemplate.Protocol}.");
        }

        if (
            link.DriverFields.TryGetValue(Points, out var given)
            && !given.Equals(LinkBody.Of(before)?.DriverFields.GetValueOrDefault(Points))
        )
        {
            throw FleetException.Invalid("link.points", "Give either points or a template.");
        }

        return new Dictionary<string, object>(link.DriverFields)
        {
            [Points] = LinkTemplate.LinkOf(JsonNode.Parse(template.Points)!).DriverFields[Points],
        };
    }

    void IIndex.Apply(Commit commit)
    {
        foreach (var (template, deleted) in commit.WritesOf<LinkTemplate>())
        {
            _byId = deleted ? _byId.Remove($"{template.Id}") : _byId.SetItem($"{template.Id}", template);
        }
    }
}
