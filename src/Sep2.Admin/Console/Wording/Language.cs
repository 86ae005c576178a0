using System.Collections.Frozen;
using System.Globalization;
using System.Text.Json;

namespace Sep2.Admin;

/// <summary>A language of the console. Texts are written in English, and each catalogue translates them.</summary>
internal sealed class Language
{
    /// <summary>The header's switch sets it.</summary>
    private const string Cookie = "sep2-language";

    private const string MessagesCatalogue = "messages";

    private static readonly AsyncLocal<Language?> Rendering = new();

    private Language(string code, string name, NumberFormatInfo numbers, string? folder)
    {
        (Code, Name, Numbers) = (code, name, numbers);
        var catalogues = folder is null ? [] : Catalogues(folder);
        Messages = catalogues.GetValueOrDefault(MessagesCatalogue) ?? [];
        Texts = catalogues
            .Where(catalogue => catalogue.Key != MessagesCatalogue)
            .SelectMany(catalogue => catalogue.Value)
            .DistinctBy(text => text.Key)
            .ToFrozenDictionary();
    }

    public static Language English { get; } = new("en", "English", NumberFormatInfo.InvariantInfo, null);

    public static Language German { get; } =
        new("de", "Deutsch", new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." }, "german/");

    public static IReadOnlyList<Language> All { get; } = [English, German];

    /// <summary>That of the page which is being rendered. The API speaks English.</summary>
    public static Language Current
    {
        get => Rendering.Value ?? English;
        set => Rendering.Value = value;
    }

    public string Code { get; }

    public string Name { get; }

    public NumberFormatInfo Numbers { get; }

    public IReadOnlyDictionary<string, string> Texts { get; }

    /// <summary>Patterns for the causes and refusals that the server gives in English. The browser applies them.</summary>
    public IReadOnlyDictionary<string, string> Messages { get; }

    /// <summary>The user's choice, or else the first of the browser's languages that the console has.</summary>
    public static Language Of(HttpRequest request)
    {
        var accepted = request
            .GetTypedHeaders()
            .AcceptLanguage.OrderByDescending(wish => wish.Quality ?? 1)
            .Select(wish => wish.Value.ToString().Split('-')[0]);
        return accepted
            .Prepend(request.Cookies[Cookie])
            .Select(code =>
                All.FirstOrDefault(language => language.Code.Equals(code, StringComparison.OrdinalIgnoreCase))
            )
            .FirstOrDefault(language => language is not null)
            ?? English;
    }

    private static Dictionary<string, Dictionary<string, string>> Catalogues(string folder)
    {
        var assembly = typeof(Language).Assembly;
        Dictionary<string, string> Read(string name)
        {
            using var content = assembly.GetManifestResourceStream(name)!;
            return JsonSerializer.Deserialize<Dictionary<string, string>>(content)!;
        }

        return assembly
            .GetManifestResourceNames()
            .Where(name => name.StartsWith(folder, StringComparison.Ordinal))
            .ToDictionary(name => name[folder.Length..], Read);
    }
}
