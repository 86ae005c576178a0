using System.Collections;
using Microsoft.Extensions.Configuration;
using Sep2Server.Commands;

namespace Sep2Server.Settings;

/// <summary>Gathers the settings: appsettings.json, <c>--config</c>, the environment and the command line, in rising priority.</summary>
internal static class SettingsSources
{
    private const string FileName = "appsettings.json";
    private const string Prefix = "SEP2_";

    /// <exception cref="CommandException">It names every setting that is wrong.</exception>
    public static ServerSettings Load(string? file, IReadOnlyList<string> arguments, IDictionary? environment = null)
    {
        var builder = new ConfigurationBuilder();
        foreach (
            var path in new[] { Path.Combine(AppContext.BaseDirectory, FileName), FileName }
                .Where(File.Exists)
                .Append(file)
                .OfType<string>()
        )
        {
            builder.AddConfiguration(Read(path));
        }

        return SettingsBinder.Bind(
            builder
                .AddInMemoryCollection(FromEnvironment(environment ?? Environment.GetEnvironmentVariables()))
                .AddInMemoryCollection(FromArguments(arguments))
                .Build()
        );
    }

    private static IConfiguration Read(string path)
    {
        try
        {
            // Through a reader, because editors on Windows save UTF-16.
            using var json = new MemoryStream(System.Text.Encoding.UTF8.GetBytes(File.ReadAllText(path)));
            return new ConfigurationBuilder().AddJsonStream(json).Build();
        }
        catch (Exception cause)
            when (cause
                    is FormatException
                        or System.Text.Json.JsonException
                        or IOException
                        or UnauthorizedAccessException
            )
        {
            throw new CommandException(
                $"The settings in {path} cannot be read: {cause.GetBaseException().Message}",
                cause
            );
        }
    }

    // Other programs may have variables with our prefix. One that begins with a section's name is meant as a setting.
    private static Dictionary<string, string?> FromEnvironment(IDictionary variables) =>
        variables
            .Keys.Cast<string>()
            .Where(name => name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase))
            .Select(name =>
                (
                    Key: name[Prefix.Length..].Replace("__", ":", StringComparison.Ordinal),
                    Value: (string?)variables[name]
                )
            )
            .Where(setting =>
                setting.Key.Contains(':')
                || typeof(ServerSettings)
                    .GetProperties()
                    .Any(section => setting.Key.StartsWith(section.Name, StringComparison.OrdinalIgnoreCase))
            )
            .DistinctBy(setting => setting.Key, StringComparer.OrdinalIgnoreCase)
            .ToDictionary();

    private static Dictionary<string, string?> FromArguments(IReadOnlyList<string> arguments)
    {
        var settings = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase);
        for (var index = 0; index < arguments.Count; index++)
        {
            switch (arguments[index].Split('=', 2))
            {
                case [['-', '-', _, ..] key, var value]:
                    settings[key[2..]] = value;
                    break;
                case [['-', '-', _, ..] key]
                    when index + 1 < arguments.Count
                        && !arguments[index + 1].StartsWith("--", StringComparison.Ordinal):
                    settings[key[2..]] = arguments[++index];
                    break;
                case var unknown:
                    throw new CommandException(
                        $"'{unknown[0]}' is not understood. Give a setting as --Section:Key=value, or see 'sep2 serve --help'."
                    );
            }
        }

        return settings;
    }
}
