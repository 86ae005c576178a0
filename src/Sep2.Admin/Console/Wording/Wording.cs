using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Components;
using Sep2.Admin.Parts;

namespace Sep2.Admin;

/// <summary>A link within a sentence.</summary>
internal sealed record Link(string Href, string Text);

/// <summary>How the console spells texts and values, in the <see cref="Language"/> of the page.</summary>
internal static partial class Wording
{
    public const string Nothing = "–";

    private static IFormatProvider Numbers => Language.Current.Numbers;

    /// <summary>Translates a literal text. Without values, its placeholders stay as they are.</summary>
    public static string T(string english, params object?[] values)
    {
        var text = Language.Current.Texts.GetValueOrDefault(english, english);
        return values.Length == 0 ? text : string.Format(Numbers, text, values);
    }

    /// <summary>Fills a translated sentence, whose values may be times and <see cref="Link"/>s.</summary>
    public static RenderFragment Say(string sentence, params object?[] values) =>
        builder =>
        {
            // Splitting keeps the numbers, so texts and placeholders alternate.
            foreach (var (index, part) in Placeholder().Split(sentence).Index())
            {
                builder.AddContent(0, FragmentOf(index % 2 == 0 ? part : values[part[0] - '0']));
            }
        };

    /// <param name="one">Translated, with a placeholder for the number.</param>
    public static string Counted(long count, string one, string many) =>
        string.Format(Numbers, count == 1 ? one : many, Number(count));

    public static string DeviceCount(long count) => Counted(count, T("{0} device"), T("{0} devices"));

    public static string Number(decimal? value) => value?.ToString("#,0.####", Numbers) ?? Nothing;

    public static string Power(double? watts, string unit = "W") =>
        watts switch
        {
            null => Nothing,
            >= 1e6 or <= -1e6 => string.Create(Numbers, $"{watts / 1e6:#,0.###}\u00A0M{unit}"),
            >= 1e3 or <= -1e3 => string.Create(Numbers, $"{watts / 1e3:0.##}\u00A0k{unit}"),
            _ => string.Create(Numbers, $"{Math.Round(watts.Value) + 0.0:0}\u00A0{unit}"),
        };

    public static string Power(decimal watts) => Power((double)watts);

    public static string Words(Enum value) => Words(ApiJson.NameOf(value));

    /// <summary>A name from the API, such as <c>notComplying</c>. It stays English unless <c>words.json</c> has it.</summary>
    public static string Words(string camelCase) => T(EnglishWords(camelCase));

    public static string EnglishWords(string camelCase) =>
        WordStart().Replace(camelCase, start => $" {start.Value.ToLowerInvariant()}");

    public static string YesOrNo(string choice) => choice == "true" ? T("yes") : T("no");

    public static string Protocol(LinkProtocol protocol) => protocol.Title;

    public static string Protocol(string name) => name == "dnp3" ? "DNP3" : LinkProtocol.Find(name)?.Title ?? name;

    public static string Coverage(Total total) =>
        total switch
        {
            { Value: null } => T("no readings"),
            { Quality: Quality.Good } => T("all reporting"),
            _ => T("{0:N0} fresh, {1:N0} stale, {2:N0} missing", total.Fresh, total.Stale, total.Missing),
        };

    /// <summary>For the notes of the API, which are in English.</summary>
    public static string Count(int count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    private static RenderFragment FragmentOf(object? value) =>
        builder =>
        {
            switch (value)
            {
                case DateTimeOffset time:
                    builder.OpenComponent<When>(0);
                    builder.AddComponentParameter(1, nameof(When.Time), time);
                    builder.CloseComponent();
                    break;
                case Link link:
                    builder.OpenElement(2, "a");
                    builder.AddAttribute(3, "href", link.Href);
                    builder.AddContent(4, link.Text);
                    builder.CloseElement();
                    break;
                case RenderFragment fragment:
                    builder.AddContent(5, fragment);
                    break;
                default:
                    builder.AddContent(6, string.Create(Numbers, $"{value}"));
                    break;
            }
        };

    [GeneratedRegex("[A-Z]")]
    private static partial Regex WordStart();

    [GeneratedRegex(@"\{(\d)\}")]
    private static partial Regex Placeholder();
}
