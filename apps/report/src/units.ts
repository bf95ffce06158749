export function count(value: number): string {
    return Math.round(value).toLocaleString("en-US");
}

/** Three significant digits, and whole numbers in full. */
export function rounded(value: number): string {
    return Math.abs(value) >= 1000
        ? count(value)
        : value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

/** Short enough for an axis. */
export function compact(value: number): string {
    return value.toLocaleString("en-US", {
        notation: Math.abs(value) >= 1e4 ? "compact" : "standard",
        maximumSignificantDigits: 4,
    });
}

export function plural(value: number, noun: string): string {
    return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function listed(phrases: string[]): string {
    return new Intl.ListFormat("en-GB").format(phrases);
}

/** One of hodo's messages, with a capital and a full stop. */
export function sentence(message: string): string {
    return `${message.charAt(0).toUpperCase()}${message.slice(1).replace(/\.?$/, ".")}`;
}

export function fileSize(bytes: number): string {
    if (bytes >= 999_500) return `${rounded(bytes / 1e6)} MB`;
    return bytes >= 1000 ? `${rounded(bytes / 1e3)} kB` : `${count(bytes)} B`;
}

/** As a clock shows it: 4:07 or 1:04:07, with `decimals` of a second. */
export function clock(seconds: number, decimals = 0): string {
    const total = Number(seconds.toFixed(decimals));
    const minutes = Math.floor(total / 60);
    const rest = (total - 60 * minutes).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
    if (minutes < 60) return `${minutes}:${rest}`;
    return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${rest}`;
}

export function duration(seconds: number): string {
    if (seconds < 59.95) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
    const [a, b, c] = clock(seconds).split(":") as [string, string, string?];
    return c === undefined ? `${a} min ${b} s` : `${a} h ${b} min`;
}

/** A percentage that is never rounded to 0 or 100 when it is not. */
export function percent(share: number): string {
    const size = Math.abs(100 * share);
    if (size > 99.5 && size < 100) return `${Math.min(size, 99.9).toFixed(1)}%`;
    return size > 0 && size < 0.05 ? "under 0.1%" : `${size < 9.95 ? size.toFixed(1) : count(size)}%`;
}

/** Shows millimetres in the program's units. */
export class Units {
    readonly name: string;
    readonly mm: number;
    private readonly decimals: number;

    constructor(units: "mm" | "inch") {
        this.name = units === "inch" ? "in" : "mm";
        this.mm = units === "inch" ? 25.4 : 1;
        this.decimals = units === "inch" ? 4 : 3;
    }

    coordinate(mm: number): string {
        // By way of a number, so that there is no "-0.000".
        return Number((mm / this.mm).toFixed(this.decimals)).toFixed(this.decimals);
    }

    /** A bound is rounded up, so that it stays one. */
    bound(mm: number): string {
        const step = 10 ** (Math.floor(Math.log10(mm / this.mm)) - 2);
        return this.length(mm > 0 ? Math.ceil(mm / this.mm / step - 1e-6) * step * this.mm : 0);
    }

    length(mm: number): string {
        return `${rounded(mm / this.mm)} ${this.name}`;
    }

    /** A tolerance is given in millimetres, so an inch program shows both. */
    tolerance(mm: number): string {
        return this.mm === 1 ? this.length(mm) : `${this.length(mm)} (${rounded(mm)} mm)`;
    }

    /** The unit of roughness and vibration, and how many of it make a micrometre. */
    get fine(): { name: string; perMicrometre: number } {
        return this.mm === 1
            ? { name: "µm", perMicrometre: 1 }
            : { name: "µin", perMicrometre: 1000 / this.mm };
    }

    fineLength(micrometres: number): string {
        const value = micrometres * this.fine.perMicrometre;
        return `${value.toFixed(value < 0.1 ? 3 : value < 10 ? 2 : 1)} ${this.fine.name}`;
    }

    feed(mmPerMinute: number): string {
        return `${rounded(mmPerMinute / this.mm)} ${this.name}/min`;
    }
}
