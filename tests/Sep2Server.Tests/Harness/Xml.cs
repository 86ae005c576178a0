using System.Globalization;

namespace Sep2Server.Tests.Harness;

/// <summary>Reads XML by local names, so that one test serves every edition.</summary>
internal static class Xml
{
    /// <param name="path">Names with slashes between them.</param>
    public static XElement? Find(this XElement element, string path) =>
        path.Split('/')
            .Aggregate((XElement?)element, (parent, name) =>
                parent?.Elements().FirstOrDefault(child => child.Name.LocalName == name)
            );

    public static string? Text(this XElement element, string path) => element.Find(path)?.Value;

    public static long Number(this XElement element, string path) =>
        long.Parse(
            element.Text(path) ?? throw new KeyNotFoundException($"No {path} in {element}"),
            CultureInfo.InvariantCulture
        );

    public static string? Attr(this XElement element, string name) => element.Attribute(name)?.Value;

    public static string Href(this XElement element) => element.Attr("href")!;

    public static string Link(this XElement element, string name) =>
        (element.Find($"{name}Link") ?? throw new KeyNotFoundException($"No {name}Link in {element}")).Href();

    public static long Status(this XElement control) => control.Number("EventStatus/currentStatus");

    /// <summary>The leaves below an element, such as <c>opModTargetW/multiplier=0 opModTargetW/value=5</c>.</summary>
    public static string Flat(this XElement element) =>
        string.Join(
            " ",
            element
                .Descendants()
                .Where(leaf => !leaf.HasElements)
                .Select(leaf =>
                    $"{string.Join("/", leaf.AncestorsAndSelf().TakeWhile(ancestor => ancestor != element).Reverse().Select(step => step.Name.LocalName))}={leaf.Value}"
                )
        );
}
