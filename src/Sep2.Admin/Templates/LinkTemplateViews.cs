using System.Text.Json;

namespace Sep2.Admin;

internal sealed record LinkTemplateView(Id<LinkTemplate> Id, IReadOnlyDictionary<string, TemplatePoint> Points)
{
    public static LinkTemplateView Of(LinkTemplate template) => new(template.Id, TemplatePoint.AllIn(template.Points));
}

internal sealed record LinkTemplateImport(
    bool DryRun,
    IReadOnlyDictionary<string, TemplatePoint> Points,
    IReadOnlyList<string> Notes
);

/// <summary>A point with the fields that it has in a link.</summary>
internal sealed record TemplatePoint(
    int Address,
    double? Scale = null,
    string? Type = null,
    bool? Select = null,
    double? Release = null,
    bool? Hold = null
)
{
    public static Dictionary<string, TemplatePoint> AllIn(string points) =>
        JsonSerializer.Deserialize<Dictionary<string, TemplatePoint>>(points, ApiJson.Options)!;
}
