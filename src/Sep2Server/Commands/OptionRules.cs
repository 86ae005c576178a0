using System.CommandLine;
using System.Globalization;
using System.Text.Json;

namespace Sep2Server.Commands;

internal static class OptionRules
{
    public static Command With(this Command command, IEnumerable<Option> options)
    {
        options.ToList().ForEach(command.Add);
        return command;
    }

    public static T Required<T>(this ParseResult parsed, Option<T> option) =>
        parsed.GetValue(option) ?? throw Missing(option);

    public static CommandException Missing(Option option) =>
        new($"Option '{option.Name}' is required. {option.Description}");

    /// <param name="parse">Its <see cref="FormatException"/> names the cause.</param>
    public static T? Parsed<T>(this ParseResult parsed, Option<string> option, Func<string, T> parse)
        where T : struct
    {
        try
        {
            return parsed.GetValue(option) is { } text ? parse(text) : null;
        }
        catch (FormatException e)
        {
            throw new CommandException($"{option.Name}: {e.Message}", e);
        }
    }

    /// <param name="parse">Its <see cref="FormatException"/> says what the option takes.</param>
    public static Option<T> Text<T>(string name, string helpName, string description, Func<string, T> parse)
        where T : class =>
        new(name)
        {
            HelpName = helpName,
            Description = description,
            CustomParser = result =>
            {
                try
                {
                    return parse(result.Tokens[0].Value);
                }
                catch (FormatException e)
                {
                    result.AddError($"{name}: {e.Message}");
                    return null;
                }
            },
        };

    /// <summary>A whole number within bounds.</summary>
    public static Option<int> Number(string name, string description, int min, int max, int? fallback = null)
    {
        var option = new Option<int>(name) { HelpName = "N", Description = description };
        option.DefaultValueFactory = fallback is { } value ? _ => value : null;
        option.CustomParser = result =>
        {
            if (
                !int.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out var number)
                || number < min
                || number > max
            )
            {
                result.AddError(
                    $"Option '{name}' takes a whole number from {min} to {max}, not '{result.Tokens[0].Value}'"
                );
            }

            return number;
        };
        return option;
    }

    /// <summary>A time must name its offset, since a device's zone need not be ours.</summary>
    public static DateTimeOffset TimeWithOffset(string text)
    {
        string[] formats =
        [
            "yyyy-MM-ddTHH:mm:sszzz",
            "yyyy-MM-ddTHH:mmzzz",
            "yyyy-MM-ddTHH:mm:ss'Z'",
            "yyyy-MM-ddTHH:mm'Z'",
        ];
        return DateTimeOffset.TryParseExact(
            text,
            formats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var time
        )
            ? time
            : throw new CommandException(
                $"'{text}' is no time with an offset. Give one such as 2027-01-04T06:00:00+01:00."
            );
    }

    /// <summary>A member of an enumeration, spelled in kebab case. The default is its first.</summary>
    public static Option<T> Choice<T>(string name, string description)
        where T : struct, Enum
    {
        var members = Enum.GetValues<T>()
            .ToDictionary(member => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString()));
        var option = new Option<T>(name) { HelpName = string.Join('|', members.Keys), Description = description };
        option.CustomParser = result =>
        {
            if (!members.TryGetValue(result.Tokens[0].Value, out var member))
            {
                result.AddError(
                    $"Option '{name}' takes {string.Join(", ", members.Keys)}, not '{result.Tokens[0].Value}'"
                );
            }

            return member;
        };
        return option;
    }
}
